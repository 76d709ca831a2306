import pytest

import seck


@pytest.fixture(params=["interpreter", "native"])
def engine(request):
    return request.param


@pytest.fixture
def start(engine):
    """Instantiates ML, or with `ml=False` assembly, with these host functions."""

    def start(source, ml=True, classes=(), **functions):
        linker = seck.Linker(fuel=2**64 - 1, classes=classes)
        for name, function in functions.items():
            linker.define(name, function)
        return linker.instantiate(seck.Module(source, ml=ml, engine=engine))

    return start


@pytest.fixture
def loops(start):
    """An instance whose `spin` and `nested` never end. `nested` spins under a callback, and `chat` calls the host."""

    def loops(apply=lambda function: function(), tick=lambda: None):
        source = """
            import apply: (() -> unit) -> unit
            import tick: () -> unit
            export func spin() -> unit { fetch tick; app 0; drop; while { quote true } do { }; quote () }
            export func nested() -> unit { fetch apply; fetch spin; app }
            export func chat() -> unit { while { quote true } do { fetch tick; app 0; drop }; quote () }
            export func count(n: int) -> int {
              while { fetch n; quote 0; gt } do { fetch n; quote 1; sub; assign n }; quote 7
            }
            export func count_nested() -> unit { fetch apply; func () -> unit { fetch count; quote 500000; app; drop; quote () }; app }
        """
        return start(source, ml=False, apply=apply, tick=tick)

    return loops
