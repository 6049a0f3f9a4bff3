"""Results go to standard output; messages and progress bars to standard error."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from ..explain.table import printable


def say(message: str) -> None:
    """Prints one line to standard error."""
    print(printable(f"hmm-tagger: {message}".replace("\n", " "), 20_000), file=sys.stderr)


def print_table(rows: Sequence[Sequence[str]], *, left: int = 1, styles: Sequence[str] = ()) -> None:
    """The first row holds the headings, and the first `left` columns are text. Cells are never read as markup."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for place, heading in enumerate(rows[0]):
        table.add_column(Text(heading), justify="left" if place < left else "right", overflow="fold")
    for number, row in enumerate(rows[1:]):
        table.add_row(*(Text(printable(cell, 80)) for cell in row), style=styles[number] if styles else None)
    console = Console(width=None if sys.stdout.isatty() else 400)
    with console.capture() as capture:
        console.print(table)
    print("\n".join(line.rstrip() for line in capture.get().splitlines()))


@contextmanager
def progress_bar(title: str, *, shown: bool = True) -> Iterator[Callable[[float | str], None]]:
    """Yields a function that takes the share done, or a new title. Only a terminal gets a bar."""
    if not (shown and sys.stderr.isatty()):
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=None)

        def advance(news: float | str) -> None:
            if isinstance(news, str):
                bar.update(task, description=news)
            else:
                bar.update(task, total=1, completed=news)

        yield advance
