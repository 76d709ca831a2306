"""Modules, policies, interfaces and errors."""

import doctest
import pickle
import platform
import re
import subprocess
import sys
from pathlib import Path

import pytest

import seck

ROOT = Path(__file__).parents[3]

COUNTER = """
    capability log
    import log: string -{log}-> unit
    quote 0; ref r0; let count
    export func peek() -{read(r0)}-> int { fetch count; get }
    export func poke(n: int) -{write(r0)}-> unit { fetch count; fetch n; set }
"""


def test_the_package_is_an_installed_wheel_with_its_types():
    folder = Path(seck.__file__).parent
    assert ROOT not in folder.parents
    assert {"py.typed", "_native.pyi", "_native.abi3.so"} <= {file.name for file in folder.iterdir()}


@pytest.mark.parametrize(
    ("code", "output"),
    re.findall(r"```python\n(.*?)```\n\n```output\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL),
    ids=lambda _: "",
)
def test_the_manual_prints_what_it_shows(code, output):
    ran = subprocess.run([sys.executable, "-W", "error", "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert (ran.stdout, ran.stderr) == (output, "")


def test_every_example_has_its_output():
    manual = (ROOT / "docs/python.md").read_text()
    assert manual.count("```python") == manual.count("```\n\n```output") > 0
    assert doctest.testmod(seck) == (0, 3)


def test_a_refusal_has_a_code_and_a_place():
    with pytest.raises(seck.Error) as caught:
        seck.Module("quote 1\nquote true; add")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (type(error), error.code, error.kind) == (seck.Error, "E0302", "verify")
    assert error.diagnostics == (("E0302", error.message, None, 2, 12),)
    assert "at line 2" in str(error)


def test_a_trap_has_a_code_and_a_backtrace():
    module = seck.Module("\nexport func share(n: int) -> int { quote 100; fetch n; div }", file_name="share.seck")
    instance = seck.Linker().instantiate(module)
    with pytest.raises(seck.Trap) as caught:
        instance.call("share", 0)
    assert caught.value.code == "E0701"
    assert [frame[:3] for frame in caught.value.backtrace] == [("share", "share.seck", 2)]
    assert instance.call("share", 4) == 25


def test_sources_are_text_bytes_or_paths(tmp_path):
    main = tmp_path / "main.ml"
    main.write_text("let[@export] price n = Money.cents [n]\r\n", encoding="utf-16")
    module = seck.Module(main, sources={"money.ml": "let cents (euros :: _) = 100 * euros"})
    assert [warning.file for warning in module.warnings] == ["money.ml"]
    assert seck.Linker().instantiate(seck.Module(module.to_binary())).call("price", 3) == 300
    with pytest.raises(FileNotFoundError):
        seck.Module(tmp_path / "absent.seck")
    with pytest.raises(TypeError):
        seck.Module(0)


def test_limits_on_loading():
    with pytest.raises(seck.Error, match="E0602"):
        seck.Module("quote 1; quote 2; add", limits={"instructions": 2})
    with pytest.raises(seck.Error, match="`height`"):
        seck.Module("quote 1", limits={"height": 2})


def test_a_bad_limit_is_named():
    with pytest.raises(OverflowError, match="`width`"):
        seck.Module("quote 1", limits={"width": -1})
    with pytest.raises(TypeError, match="`memory` is an int, not float"):
        seck.Linker(memory=1e6)


def test_the_engine_is_the_interpreter_unless_native_code_is_asked_for():
    has_native = (sys.platform, platform.machine()) == ("linux", "x86_64")
    assert seck.Module(COUNTER).engine == "interpreter"
    assert seck.Module(COUNTER, engine="native").engine == ("native" if has_native else "interpreter")
    with pytest.raises(ValueError, match="'jit'"):
        seck.Module(COUNTER, engine="jit")


def test_policies():
    module = seck.Module(COUNTER)
    assert (list(module.imports), list(module.exports), module.effects) == (["log"], ["peek", "poke"], ["init(r0)"])
    module.check(allow={"log"})
    module.check(pure=True, read_only=["r0"], export="peek")
    for policy in [{}, {"pure": True, "export": "peek"}, {"read_only": ["r0"], "export": "poke"}]:
        with pytest.raises(seck.Error, match="E0501"):
            module.check(**policy)
    with pytest.raises(TypeError, match="list of names"):
        module.check(allow="log")
    with pytest.raises(ValueError, match="pure"):
        module.check(allow=["log"], pure=True)


def test_interfaces():
    interface = seck.Interface("val total : int -> int")
    seck.Module("export func total(n: int) -> int { fetch n }").check_interface(interface)
    with pytest.raises(seck.Error, match="E0510"):
        seck.Module(COUNTER.replace("import log", "// ")).check_interface(interface)


def test_an_import_must_be_offered_and_declare_its_capabilities():
    linker = seck.Linker()
    with pytest.raises(seck.Error, match="E0502"):
        linker.instantiate(seck.Module(COUNTER))
    linker.define("log", print, capabilities=["log", "disk"])
    with pytest.raises(seck.Error, match="`disk`"):
        linker.instantiate(seck.Module(COUNTER))
