Option Explicit

Private WithEvents Host As Application
Private described As Boolean

Private Sub Workbook_Open()
    Dim book As Object
    Set Host = Application
    For Each book In Application.Workbooks
        XlfRebindBook book
    Next
    DescribeOnce
End Sub

Private Sub Host_WorkbookOpen(ByVal Wb As Workbook)
    If Not Wb.IsAddin Then XlfRebindBook Wb
End Sub

Private Sub Host_WorkbookActivate(ByVal Wb As Workbook)
    DescribeOnce
End Sub

' Excel refuses MacroOptions until some workbook is visible.
Private Sub DescribeOnce()
    If described Or Application.ActiveWorkbook Is Nothing Then Exit Sub
    On Error Resume Next
    XlfDescribe
    described = (Err.Number = 0)
    ThisWorkbook.Saved = True
End Sub
