"""An embedded table that counts its calls, and the capacity units that DynamoDB would bill."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import astuple, dataclass
from typing import Self

from chalicelib.services.core.context import Context
from chalicelib.store.sqlite import SqliteTable
from chalicelib.store.table import Key, Row, Slice, Span, Table, Write, key_of, row_size

_READ_UNIT, _WRITE_UNIT = 4096, 1024


@dataclass
class Cost:
    calls: int = 0
    reads: int = 0
    writes: int = 0

    def mean_of(self, periods: int) -> Self:
        return type(self)(*(round(each / periods) for each in astuple(self)))


class MeteredTable(SqliteTable):
    """Counts as DynamoDB bills: an absent key costs a read, and a transaction costs double."""

    cost = Cost()
    select = Table.select  # through ``query``: DynamoDB bills the whole of each row

    def get_many(self, keys: Collection[Key]) -> list[Row]:
        rows = super().get_many(keys)
        self._charge(reads=sum(_units(row_size(row), _READ_UNIT) for row in rows) + len(keys) - len(rows))
        return rows

    def query(self, span: Span, limit: int, *, descending: bool = False) -> Slice:
        found = super().query(span, limit, descending=descending)
        self._charge(reads=_units(sum(map(row_size, found.rows)), _READ_UNIT))
        return found

    def transact(self, writes: Sequence[Write]) -> None:
        before = {key_of(row): row_size(row) for row in super().get_many([it.key for it in writes])}
        super().transact(writes)
        sizes = [max(before.get(write.key, 0), row_size(write.row or {})) for write in writes]
        self._charge(writes=sum(2 * _units(size, _WRITE_UNIT) for size in sizes))

    def _charge(self, reads: int = 0, writes: int = 0) -> None:
        self.cost = Cost(self.cost.calls + 1, self.cost.reads + reads, self.cost.writes + writes)

    def cost_of(self, action: Callable[[], object]) -> Cost:
        self.cost = Cost()
        action()
        return self.cost


def meter(ctx: Context) -> MeteredTable:
    ctx.store.table.close()
    ctx.store.table = table = MeteredTable(ctx.settings.data / "blockroll.sqlite3")
    return table


def _units(size: int, unit: int) -> int:
    return max(1, math.ceil(size / unit))
