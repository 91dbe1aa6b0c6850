from importlib import import_module, metadata

import pytest

from asr.support.errors import Unavailable
from asr.support.extras import needs_extra


@pytest.mark.parametrize("find", [import_module, metadata.version])
def test_a_missing_library_names_its_extra(find):
    with pytest.raises(Unavailable) as raised, needs_extra("live", "the server", "use a file"):
        find("no_such_library")
    assert str(raised.value) == (
        "the server needs the extra 'live'; install 'digit-asr[live]', or use a file"
    )


def test_a_missing_module_of_the_toolkit_is_not_blamed_on_an_extra():
    with pytest.raises(ModuleNotFoundError), needs_extra("live", "the server"):
        import_module("asr.no_such_module")
