import re
from pathlib import Path
from typing import get_args

from support.deposits import deposit_file

from jalcbridge.sandbox.faults import Failure, Kind

PAGE = (Path(__file__).parents[2] / "docs" / "protocol.md").read_text(encoding="utf-8")


def test_the_python_example_runs(capsys):
    Path("deposit.xml").write_bytes(deposit_file("a"))
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], {})
    assert capsys.readouterr().out == "No answer, but the sandbox holds 1\n10.99999/a True \n"


def test_every_fault_and_option_is_described():
    assert [name for name in (*get_args(Kind), *Failure.__struct_fields__) if f"`{name}`" not in PAGE] == []
