"""WIDTH numbers as one value, so that kernels say what vectorizes instead of hoping for it.

Each function's body says in NumPy what it means; its decorator gives the LLVM instructions that
kernels get. LLVM splits the vectors into whatever registers the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from kmdesk.arrays import Floats
from kmdesk.engine.kernels.layout import WIDTH, Singles

Lanes = Floats
_Function = TypeVar("_Function", bound=Callable[..., Any])
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_SINGLES_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)


class LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


class SinglesType(types.Type):  # type: ignore[misc]
    """Lanes of float32: half as exact and twice as fast."""

    def __init__(self) -> None:
        super().__init__(name="Singles")


_LANES, _SINGLES = LanesType(), SinglesType()
register_model(SinglesType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, _SINGLES_VECTOR)
)
register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _emits(
    result: Any, takes: tuple[Any, ...], emit: Callable[..., Any]
) -> Callable[[_Function], _Function]:
    """Teach numba that the function takes these types, and that `emit` builds its code."""

    def typer(*given: Any) -> Any:
        fits = len(given) == len(takes) and all(map(isinstance, given, takes))
        return result if fits else None

    # numba reads the number of arguments from the typer's signature.
    typers = {
        1: lambda a: typer(a),
        2: lambda a, b: typer(a, b),
        3: lambda a, b, c: typer(a, b, c),
        4: lambda a, b, c, d: typer(a, b, c, d),
    }

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = []
        for kind, value in zip(signature.args, values, strict=True):
            if isinstance(kind, types.Array):
                value = context.make_array(kind)(context, builder, value).data
            elif isinstance(kind, types.Integer):
                value = context.cast(builder, value, kind, types.intp)
            operands.append(value)
        return emit(builder, *operands)

    def register(function: _Function) -> _Function:
        type_callable(function)(lambda context: typers[len(takes)])
        lower_builtin(function, *takes)(lower)
        return function

    return register


def _lanewise(arity: int, emit: Callable[..., Any]) -> Callable[[_Function], _Function]:
    return _emits(_LANES, (LanesType,) * arity, emit)


def _intrinsic(name: str, returns: Any = _VECTOR, flags: tuple[str, ...] = ()) -> Any:
    def emit(builder: Any, *operands: Any) -> Any:
        kind = ir.FunctionType(returns, [_VECTOR] * len(operands))
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, operands, fastmath=flags)

    return emit


def _address(builder: Any, data: Any, at: Any) -> Any:
    vector = ir.VectorType(data.type.pointee, WIDTH)
    return builder.bitcast(builder.gep(data, [at]), vector.as_pointer())


def _emit_load(builder: Any, data: Any, at: Any) -> Any:
    return builder.load(_address(builder, data, at), align=4)


def _emit_store(builder: Any, data: Any, at: Any, lanes: Any) -> Any:
    builder.store(lanes, _address(builder, data, at), align=4)
    return cgutils.voidptr_t(None)


def _emit_splat(builder: Any, value: Any) -> Any:
    vector = ir.VectorType(value.type, WIDTH)
    first = builder.insert_element(vector(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _emit_if_less(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


def _emit_add_scaled(builder: Any, total: Any, lanes: Any, factor: Any) -> Any:
    product = builder.fmul(lanes, _emit_splat(builder, factor), flags=("contract",))
    return builder.fadd(total, product, flags=("contract",))


def _emit_prefetch(builder: Any, data: Any, at: Any) -> Any:
    word = ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    address = builder.bitcast(builder.gep(data, [at]), cgutils.voidptr_t)
    builder.call(function, [address, word(0), word(3), word(1)])  # read, keep, data
    return cgutils.voidptr_t(None)


_lanewise(2, ir.IRBuilder.fadd)(operator.add)
_lanewise(2, ir.IRBuilder.fsub)(operator.sub)
_lanewise(2, ir.IRBuilder.fmul)(operator.mul)
_lanewise(2, ir.IRBuilder.fdiv)(operator.truediv)


@_emits(_LANES, (types.Array, types.Integer), _emit_load)
def load(array: Floats, at: int) -> Lanes:
    """WIDTH values of a C-ordered array, from flat position `at`."""
    return array.reshape(-1)[at : at + WIDTH].copy()


@_emits(types.none, (types.Array, types.Integer, LanesType), _emit_store)
def store(array: Floats, at: int, lanes: Lanes) -> None:
    array.reshape(-1)[at : at + WIDTH] = lanes


@_emits(types.none, (types.Array, types.Integer), _emit_prefetch)
def prefetch(array: Floats, at: int) -> None:
    """A hint that flat position `at` will be read soon."""


@_emits(_LANES, (types.Float,), _emit_splat)
def splat(value: float) -> Lanes:
    return np.full(WIDTH, value)


@_lanewise(3, _intrinsic("fmuladd"))
def multiply_add(a: Lanes, b: Lanes, c: Lanes) -> Lanes:
    return a * b + c


@_lanewise(1, _intrinsic("sqrt"))
def root(a: Lanes) -> Lanes:
    return np.sqrt(a)


@_lanewise(1, _intrinsic("fabs"))
def magnitude(a: Lanes) -> Lanes:
    return np.abs(a)


@_lanewise(4, _emit_if_less)
def if_less(a: Lanes, b: Lanes, then: Lanes, otherwise: Lanes) -> Lanes:
    return np.where(a < b, then, otherwise)


@_lanewise(2, lambda builder, a, b: _emit_if_less(builder, a, b, a, b))
def lesser(a: Lanes, b: Lanes) -> Lanes:
    return if_less(a, b, a, b)


@_lanewise(2, lambda builder, a, b: _emit_if_less(builder, b, a, a, b))
def greater(a: Lanes, b: Lanes) -> Lanes:
    return if_less(b, a, a, b)


@_emits(types.float64, (LanesType,), _intrinsic("vector.reduce.fmax", ir.DoubleType(), ("nnan",)))
def largest(a: Lanes) -> float:
    return float(a.max())


@_emits(_SINGLES, (LanesType,), lambda builder, a: builder.fptrunc(a, _SINGLES_VECTOR))
def narrow(a: Lanes) -> Singles:
    return a.astype(np.float32)


@_emits(_LANES, (SinglesType,), lambda builder, a: builder.fpext(a, _VECTOR))
def widen(a: Singles) -> Lanes:
    return a.astype(np.float64)


@_emits(_SINGLES, (types.Array, types.Integer), _emit_load)
def load_singles(array: Singles, at: int) -> Singles:
    return array.reshape(-1)[at : at + WIDTH].copy()


@_emits(types.none, (types.Array, types.Integer, SinglesType), _emit_store)
def store_singles(array: Singles, at: int, singles: Singles) -> None:
    array.reshape(-1)[at : at + WIDTH] = singles


@_emits(_SINGLES, (SinglesType, SinglesType, types.Float), _emit_add_scaled)
def add_scaled(total: Singles, singles: Singles, factor: np.float32) -> Singles:
    return total + singles * factor
