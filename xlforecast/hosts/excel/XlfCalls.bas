' Calls Python, and turns the error text that it returns into real error values.
Option Explicit
Option Private Module

Public XlfLastMessage As String

Function XlfCall(home As String, procedure As String, given As Variant) As Variant
    On Error GoTo failed
    XlfCall = XlfResult(XLPy.CallUDF(home, procedure, given, ThisWorkbook, Application.Caller))
    Exit Function
failed:
    XlfLastMessage = "Python could not be reached: " & Err.Description & _
        " Close Excel and run 'xlforecast doctor' in a terminal, or 'xlforecast install' to repair the add-in."
    XlfCall = CVErr(2015)
End Function

Function XlfCell(content As Variant) As Variant
    XlfCell = content
    If VarType(content) <> vbString Then Exit Function
    If Left(content, 8) = "#VALUE! " Then
        XlfCell = CVErr(2015)
    ElseIf Left(content, 6) = "#NUM! " Then
        XlfCell = CVErr(2036)
    ElseIf Left(content, 5) = "#N/A " Then
        XlfCell = CVErr(2042)
    Else
        Exit Function
    End If
    XlfLastMessage = content
End Function

' xlwings hands over one value, a row with one dimension, or a table with two.
Function XlfResult(ByVal answer As Variant) As Variant
    Dim i As Long, j As Long, lastColumn As Long
    If Not IsArray(answer) Then
        XlfResult = XlfCell(answer)
        Exit Function
    End If
    lastColumn = -1
    On Error Resume Next
    lastColumn = UBound(answer, 2)
    On Error GoTo 0
    For i = LBound(answer, 1) To UBound(answer, 1)
        If lastColumn < 0 Then
            answer(i) = XlfCell(answer(i))
        Else
            For j = LBound(answer, 2) To lastColumn
                answer(i, j) = XlfCell(answer(i, j))
            Next
        End If
    Next
    XlfResult = answer
End Function

' Cuts a whole column down to the rows in use, so that a million blanks do not travel to Python.
Function XlfUsed(given As Variant) As Variant
    Dim used As Long
    If Not IsObject(given) Then
        XlfUsed = given
        Exit Function
    End If
    Set XlfUsed = given
    If given.Rows.Count <= 10000 Then Exit Function
    used = given.Worksheet.UsedRange.Row + given.Worksheet.UsedRange.Rows.Count - given.Row
    If used >= 1 And used < given.Rows.Count Then Set XlfUsed = given.Resize(used)
End Function
