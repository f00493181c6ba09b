' Starts Python through the DLL of xlwings. The interpreter comes from the user's own settings file, or from this
' add-in. No workbook, and no file beside one, can choose it or add to its path.
Option Explicit
Option Private Module

#If Win64 Then
Private Const XlfLibrary As String = "xlwings64-${xlwings}.dll"
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-${xlwings}.dll" (ByRef Result As Variant, Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long
#Else
Private Const XlfLibrary As String = "xlwings32-${xlwings}.dll"
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-${xlwings}.dll" (ByRef Result As Variant, Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long
#End If
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal FileName As LongPtr) As LongPtr

Private XlfCommandLine As String

Function XlfInterpreter() As String
    Dim settings As String, channel As Integer, setting As String, found As String
    XlfInterpreter = ${interpreter}
    settings = Environ("USERPROFILE") & "\.xlforecast\xlforecast.conf"
    On Error GoTo unreadable
    channel = FreeFile
    Open settings For Input As #channel
    Do While Not EOF(channel)
        Input #channel, setting, found
        If setting = "INTERPRETER_WIN" And Mid(found, 2, 2) = ":\" And InStr(found, "?") = 0 Then XlfInterpreter = found
    Loop
unreadable:
    If channel > 0 Then Close #channel
End Function

' -P keeps the current folder, which is often a workbook's, off Python's path. -E ignores PYTHONPATH.
Function XlfCommand(interpreter As String) As String
    Dim q As String, server As String
    q = Chr(34)
    server = q & interpreter & q & " -P -E -c " & q & "import xlwings; xlwings.serve('$$(CLSID)')" & q
    XlfCommand = Environ("SystemRoot") & "\System32\cmd.exe /D /C " & q & server & q
End Function

Private Function XlfParent(location As String) As String
    XlfParent = Left(location, InStrRev(location, "\") - 1)
End Function

Function XLPy()
    Dim interpreter As String, folder As String
    If XlfCommandLine = "" Then
        interpreter = XlfInterpreter()
        folder = XlfParent(interpreter)
        If LoadLibraryW(StrPtr(folder & "\" & XlfLibrary)) = 0 Then
            If LoadLibraryW(StrPtr(XlfParent(folder) & "\" & XlfLibrary)) = 0 Then
                Err.Raise 1000, "xlforecast", XlfLibrary & " is not beside " & interpreter & "."
            End If
        End If
        XlfCommandLine = XlfCommand(interpreter)
    End If
    If 0 <> XLPyDLLActivateAuto(XLPy, XlfCommandLine, 1) Then Err.Raise 1000, "xlforecast", XLPy
End Function
