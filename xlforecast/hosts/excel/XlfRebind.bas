' Connects a workbook's formulas to this add-in, wherever the workbook was made.
Option Explicit
Option Private Module

' LibreOffice 7.4 saves the functions under this prefix.
Private Const XlfLongName As String = "${long_name}"

Function XlfIsOurs(expression As String) As Boolean
    Dim known As Variant
    For Each known In Split("${names}", " ")
        If InStr(1, expression, known & "(", vbTextCompare) > 0 Then XlfIsOurs = True
    Next
End Function

Sub XlfReenter(cell As Object)
    Dim expression As String
    If cell.Value <> CVErr(2029) Or Not XlfIsOurs(cell.Formula) Then Exit Sub
    On Error Resume Next
    expression = cell.Formula
    expression = cell.Formula2
    expression = Replace(expression, XlfLongName, "", 1, -1, vbTextCompare)
    If cell.HasArray Then
        cell.CurrentArray.FormulaArray = expression
    Else
        Err.Clear
        cell.Formula2 = expression
        If Err.Number <> 0 Then cell.Formula = expression
    End If
End Sub

' Inside IFERROR an unknown name shows no error, so a workbook made by xlforecast has all its calls entered again.
Sub XlfReenterTemplate(sheet As Object)
    Dim cell As Object
    On Error Resume Next
    For Each cell In sheet.UsedRange.SpecialCells(-4123).Cells
        If cell.HasArray Then
            If cell.Address = cell.CurrentArray.Cells(1, 1).Address And XlfIsOurs(cell.Formula) Then
                cell.CurrentArray.FormulaArray = Replace(cell.FormulaArray, XlfLongName, "", 1, -1, vbTextCompare)
            End If
        ElseIf XlfIsOurs(cell.Formula) Then
            cell.Formula = Replace(cell.Formula, XlfLongName, "", 1, -1, vbTextCompare)
        End If
    Next
End Sub

Sub XlfRebindBook(book As Object)
    Dim sheet As Object, broken As Object, cell As Object, links As Variant, link As Variant
    Dim wasSaved As Boolean, isTemplate As Boolean
    On Error Resume Next
    wasSaved = book.Saved
    isTemplate = book.Names("xlforecast_template").Name <> ""
    links = book.LinkSources(1)
    If IsArray(links) Then
        For Each link In links
            If LCase(Right(link, 15)) = "xlforecast.xlam" And link <> ThisWorkbook.FullName Then
                book.ChangeLink link, ThisWorkbook.FullName, 1
            End If
        Next
    End If
    For Each sheet In book.Worksheets
        If isTemplate Then XlfReenterTemplate sheet
        Set broken = Nothing
        Set broken = sheet.UsedRange.SpecialCells(-4123, 16)
        If Not broken Is Nothing Then
            For Each cell In broken.Cells
                If IsError(cell.Value) Then XlfReenter cell
            Next
        End If
    Next
    book.Saved = wasSaved
End Sub
