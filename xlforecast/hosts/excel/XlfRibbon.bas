' The buttons of the Forecast tab.
Option Explicit

Private Const XlfActions As String = "xlforecast.hosts.excel.actions"

Private Sub XlfSaveAndOpen(action As String, given As Variant, suggestion As String)
    Dim target As Variant
    target = Application.GetSaveAsFilename(suggestion, "Excel workbook (*.xlsx), *.xlsx")
    If VarType(target) = vbBoolean Then Exit Sub
    If Dir(target) <> "" Then
        If MsgBox("Replace " & target & "?", vbYesNo + vbQuestion, "xlforecast") <> vbYes Then Exit Sub
    End If
    If IsError(XlfCall(XlfActions, action, Array(given, target))) Then
        MsgBox XlfLastMessage, vbExclamation, "xlforecast"
    Else
        Application.Workbooks.Open target
    End If
End Sub

Sub XlfReport(control As Object)
    Dim chosen As Object
    If TypeName(Application.Selection) <> "Range" Then
        MsgBox "Select the cells that hold the data first.", vbExclamation, "xlforecast"
        Exit Sub
    End If
    Set chosen = Application.Selection
    If chosen.Areas.Count > 1 Then
        MsgBox "Select one block of cells.", vbExclamation, "xlforecast"
        Exit Sub
    End If
    If chosen.Rows.Count = 1 And chosen.Columns.Count = 1 Then Set chosen = chosen.CurrentRegion
    XlfSaveAndOpen "report", XlfUsed(chosen), "Forecast report.xlsx"
End Sub

Sub XlfTemplate(control As Object)
    XlfSaveAndOpen "template", control.Tag, control.Tag & ".xlsx"
End Sub

Sub XlfExplain(control As Object)
    Dim chosen As Object
    Set chosen = Application.ActiveCell
    If chosen Is Nothing Then Exit Sub
    XlfLastMessage = ""
    On Error Resume Next
    If chosen.HasArray Then Set chosen = chosen.CurrentArray
    If chosen.HasSpill Then Set chosen = chosen.SpillParent
    chosen.Calculate
    On Error GoTo 0
    If XlfLastMessage = "" Then XlfLastMessage = "No xlforecast function in this cell gave an error."
    MsgBox XlfLastMessage, vbInformation, "xlforecast"
End Sub

Sub XlfCheck(control As Object)
    Dim findings As Variant
    findings = XlfCall(XlfActions, "doctor", Array())
    If IsError(findings) Then findings = XlfLastMessage
    MsgBox findings, vbInformation, "xlforecast"
End Sub
