"""The Excel add-in, read by outside tools. None of this runs Excel."""

import re
import zipfile
from importlib import metadata
from xml.etree import ElementTree

import pytest
from antlr4 import CommonTokenStream, InputStream
from antlr4_vba.vbaLexer import vbaLexer
from antlr4_vba.vbaParser import vbaParser
from oletools.olevba import VBA_Parser
from pyopenvba.interpreter import Interpreter

from tests.sheets.package_rules import schema_faults
from xlforecast.hosts.excel.xlam import build_xlam, literal
from xlforecast.hosts.stamp import Stamp
from xlforecast.udfs.catalog import FUNCTIONS

INTERPRETER = "C:\\Users\\Zoë 李\\env\\Scripts\\python.exe"
MODULES = ("XlfFunctions", "XlfHelp", "XlfCalls", "XlfPython", "XlfRebind", "XlfRibbon", "ThisWorkbook")


@pytest.fixture(scope="module")
def xlam(tmp_path_factory):
    path = tmp_path_factory.mktemp("xlam") / "xlforecast.xlam"
    path.write_bytes(build_xlam(Stamp.current(INTERPRETER)))
    return path


@pytest.fixture(scope="module")
def code(xlam):
    reader = VBA_Parser(str(xlam))
    found = {name.rpartition(".")[0]: source for _, _, name, source in reader.extract_macros()}
    reader.close()
    return found


def test_oletools_finds_every_function_with_its_help(code):
    assert set(code) == {*MODULES, "Sheet2"}
    assert re.findall(r"^Function (\w+)\(", code["XlfFunctions"], re.MULTILINE) == list(FUNCTIONS)
    assert re.findall(r"'!(\w+)\", Category:=\"xlforecast\"", code["XlfHelp"]) == list(FUNCTIONS)
    assert f"xlwings64-{metadata.version('xlwings')}.dll" in code["XlfPython"]
    assert "Zoomer Analytics" in code["XlfPython"]
    assert max(len(line) for source in code.values() for line in source.splitlines()) < 1024


def syntax_errors(source):
    """The parser takes a module as it is after conditional compilation, with no attributes of its own."""
    source = re.sub(r"(?s)#Else.*?#End If\r?\n", "", source)
    source = re.sub(r"(?m)^(#If|Attribute) .*\n", "", source)
    parser = vbaParser(CommonTokenStream(vbaLexer(InputStream(f'Attribute VB_Name = "Module"\r\n{source}'))))
    parser.startRule()
    return parser.getNumberOfSyntaxErrors()


@pytest.mark.parametrize("module", MODULES)
def test_a_vba_parser_accepts_the_code(code, module):
    assert syntax_errors(code[module]) == 0


def test_that_parser_refuses_a_reserved_argument_name():
    assert syntax_errors("Function F(Optional type)\r\nEnd Function\r\n") > 0


def test_the_ribbon_is_valid_and_its_buttons_exist(xlam, code):
    ribbon = zipfile.ZipFile(xlam).read("customUI/customUI.xml")
    assert schema_faults(ribbon) == []
    assert schema_faults(ribbon.replace(b"<menu ", b"<tab ").replace(b"</menu>", b"</tab>"))
    actions = {element.get("onAction") for element in ElementTree.fromstring(ribbon).iter()} - {None}
    assert actions == {f"XlfRibbon.{name}" for name in re.findall(r"(?m)^Sub (\w+)\(control", code["XlfRibbon"])}
    assert len(actions) == 4


def procedure(source, name):
    return re.search(rf"(?ms)^Function {name}\(.*?^End Function", source)[0]


def test_no_workbook_can_choose_the_interpreter_or_the_path(code):
    launcher = re.sub(r"(?m)^'.*$", "", code["XlfPython"])
    assert not re.search("Workbook|Sheet|CurDir|sys_path|PYTHONPATH", launcher, re.IGNORECASE)
    vba = Interpreter()
    vba.add_module(procedure(launcher, "XlfCommand").replace('Environ("SystemRoot")', '"C:\\Windows"'), name="Launcher")
    vba.add_module(f"Function Command()\nCommand = XlfCommand({literal(INTERPRETER)})\nEnd Function", name="Test")
    server = "import xlwings; xlwings.serve('$(CLSID)')"
    assert vba.run("Command") == f'C:\\Windows\\System32\\cmd.exe /D /C ""{INTERPRETER}" -P -E -c "{server}""'


PYTHON_STAND_IN = """
Public Reply As Variant, Seen As String
Function CallPython(home, procedure, given)
    Seen = home & "." & procedure & " " & (UBound(given) + 1)
    If IsEmpty(Reply) Then Err.Raise 1000, "test", "no server"
    CallPython = Reply
End Function
Function Shown(v)
    If IsError(v) Then Shown = CStr(v) Else Shown = v
End Function
Function One(text)
    Reply = text
    One = Shown(HOLT(1, , , 2)) & "|" & XlfLastMessage & "|" & Seen
End Function
Function Dead()
    Reply = Empty
    Dead = Shown(SES(1)) & "|" & XlfLastMessage
End Function
Function InArrays()
    Dim grid(1, 1) As Variant, got As Variant
    Reply = Array(1, "#N/A Too short.")
    got = SES(1)
    InArrays = Shown(got(0)) & "," & Shown(got(1))
    grid(0, 0) = "MSE": grid(0, 1) = 2: grid(1, 0) = "MAPE": grid(1, 1) = "#NUM! Zero."
    Reply = grid
    got = SES(1)
    InArrays = InArrays & "," & Shown(got(1, 0)) & "," & Shown(got(1, 1))
End Function
"""


@pytest.fixture
def vba(code):
    """The add-in's own wrappers in an interpreter, with only the call into Python replaced."""
    calls = code["XlfCalls"].replace("XLPy.CallUDF(", "CallPython(").replace(", ThisWorkbook, Application.Caller", "")
    interpreter = Interpreter()
    for name, source in {"XlfCalls": calls, "XlfFunctions": code["XlfFunctions"], "Test": PYTHON_STAND_IN}.items():
        interpreter.add_module(re.sub(r"(?m)^Attribute .*$", "", source), name=name)
    return interpreter


@pytest.mark.parametrize(("reply", "number"), [("#VALUE! Text.", 2015), ("#NUM! Range.", 2036), ("#N/A Short.", 2042)])
def test_error_text_becomes_a_real_error_and_is_kept_to_explain(vba, reply, number):
    assert vba.run("One", [reply]) == f"Error {number}|{reply}|xlforecast.udfs.HOLT 6"


def test_other_results_pass_and_errors_inside_arrays_are_real(vba):
    assert vba.run("One", ["This formula gives #NUM!: why"]).startswith("This formula gives #NUM!: why||")
    assert vba.run("InArrays") == "1,Error 2042,MAPE,Error 2036"


def test_a_dead_server_gives_an_error_and_a_cure(vba):
    assert re.match(r"Error 2015\|Python could not be reached: no server .*xlforecast doctor", vba.run("Dead"))
