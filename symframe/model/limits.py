"""The limits on a model. Each is far above real use; together they keep a refusal quick and small."""

from ..errors import ModelError

FILE_BYTES = 1_000_000
NODES = 10_000
MEMBERS = 5_000
LOADS = 20_000
LOAD_DEGREE = 8  # of a load written in x


def require_within(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise ModelError(f"{what}: the model has too many {what}; the limit is {limit}.")
