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
from numpy.typing import NDArray

from kmdesk.engine.kernels.layout import WIDTH

# Of float64 or of float32, as the array or number that they came from. The two never mix.
Lanes = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])
_WORD = ir.IntType(32)


class LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: LanesType) -> None:
        number = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(number, WIDTH))


def _nothing(*_: Any) -> Any:
    return types.none


def _number(dtype: Any) -> Any:
    return dtype


def _emits(
    result: Callable[..., Any], takes: tuple[Any, ...], emit: Callable[..., Any]
) -> Callable[[_Function], _Function]:
    """Teach numba that the function takes these types, and that `emit` builds its code.

    `result` gives the type that it returns, from the type of the numbers that it was given.
    """

    def typer(*given: Any) -> Any:
        if len(given) != len(takes) or not all(map(isinstance, given, takes)):
            return None
        numbers = {getattr(kind, "dtype", kind) for kind in given} & types.real_domain
        return result(*numbers) if len(numbers) <= 1 else None

    # numba reads the number of arguments from the typer's signature.
    typers = {
        1: lambda a: typer(a),
        2: lambda a, b: typer(a, b),
        3: lambda a, b, c: typer(a, b, c),
        4: lambda a, b, c, d: typer(a, b, c, d),
        5: lambda a, b, c, d, e: typer(a, b, c, d, e),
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
    return _emits(LanesType, (LanesType,) * arity, emit)


def _intrinsic(name: str, flags: tuple[str, ...] = ()) -> Any:
    def emit(builder: Any, *operands: Any) -> Any:
        vector = operands[0].type
        returns = vector.element if "reduce" in name else vector
        kind = ir.FunctionType(returns, [vector] * len(operands))
        full_name = f"llvm.{name}.v{WIDTH}{vector.element.intrinsic_name}"
        function = cgutils.get_or_insert_function(builder.module, kind, full_name)
        return builder.call(function, operands, fastmath=flags)

    return emit


def _address(builder: Any, data: Any, at: Any) -> Any:
    vector = ir.VectorType(data.type.pointee, WIDTH)
    return builder.bitcast(builder.gep(data, [at]), vector.as_pointer())


def _shuffle(builder: Any, a: Any, b: Any, picks: list[int]) -> Any:
    """Lanes picked by their number, where those of `b` follow those of `a`."""
    return builder.shuffle_vector(a, b, ir.VectorType(_WORD, len(picks))(picks))


def _emit_load(builder: Any, data: Any, at: Any) -> Any:
    return builder.load(_address(builder, data, at), align=4)


def _emit_store(builder: Any, data: Any, at: Any, lanes: Any) -> Any:
    builder.store(lanes, _address(builder, data, at), align=4)
    return cgutils.voidptr_t(None)


def _collect(builder: Any, data: Any, first: Any, step: Any, places: list[Any]) -> Any:
    start, lanes = builder.gep(data, [first]), ir.VectorType(data.type.pointee, WIDTH)(None)
    for lane, place in enumerate(places):
        value = builder.load(builder.gep(start, [builder.mul(place, step)]))
        lanes = builder.insert_element(lanes, value, _WORD(lane))
    return lanes


def _emit_load_every(builder: Any, data: Any, first: Any, step: Any) -> Any:
    return _collect(builder, data, first, step, [step.type(lane) for lane in range(WIDTH)])


def _emit_look_up(builder: Any, data: Any, first: Any, step: Any, places: Any, at: Any) -> Any:
    start = builder.gep(places, [at])
    found = [builder.load(builder.gep(start, [_WORD(lane)])) for lane in range(WIDTH)]
    return _collect(builder, data, first, step, [builder.zext(each, step.type) for each in found])


def _emit_at_most(builder: Any, a: Any, b: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("<=", a, b), ir.IntType(WIDTH))
    return builder.zext(bits, cgutils.intp_t)


def _emit_splat(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.VectorType(value.type, WIDTH)(None), value, _WORD(0))
    return _shuffle(builder, first, first, [0] * WIDTH)


def _emit_if_less(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


def _emit_sum(builder: Any, lanes: Any) -> Any:
    while (half := lanes.type.count // 2) > 0:
        low, high = (_shuffle(builder, lanes, lanes, [*range(at, at + half)]) for at in (0, half))
        lanes = builder.fadd(low, high)
    return builder.extract_element(lanes, _WORD(0))


def _emit_transpose(builder: Any, data: Any, at: Any) -> Any:
    places = [builder.add(at, at.type(line * WIDTH)) for line in range(WIDTH)]
    lines = [_emit_load(builder, data, place) for place in places]
    side = WIDTH
    while side := side // 2:  # Trade the two squares off the diagonal, at every scale.
        upper = [WIDTH + lane - side if lane & side else lane for lane in range(WIDTH)]
        for line in range(WIDTH):
            if not line & side:
                pair = lines[line], lines[line + side]
                lines[line] = _shuffle(builder, *pair, upper)
                lines[line + side] = _shuffle(builder, *pair, [pick + side for pick in upper])
    for place, line in zip(places, lines, strict=True):
        _emit_store(builder, data, place, line)
    return cgutils.voidptr_t(None)


def _emit_prefetch(builder: Any, data: Any, at: Any) -> Any:
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _WORD, _WORD, _WORD])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    address = builder.bitcast(builder.gep(data, [at]), cgutils.voidptr_t)
    builder.call(function, [address, _WORD(0), _WORD(3), _WORD(1)])  # read, keep, data
    return cgutils.voidptr_t(None)


_lanewise(2, ir.IRBuilder.fadd)(operator.add)
_lanewise(2, ir.IRBuilder.fsub)(operator.sub)
_lanewise(2, ir.IRBuilder.fmul)(operator.mul)
_lanewise(2, ir.IRBuilder.fdiv)(operator.truediv)


@_emits(LanesType, (types.Array, types.Integer), _emit_load)
def load(array: NDArray[Any], at: int) -> Lanes:
    """WIDTH values of a C-ordered array, from flat position `at`."""
    return array.reshape(-1)[at : at + WIDTH].copy()


@_emits(_nothing, (types.Array, types.Integer, LanesType), _emit_store)
def store(array: NDArray[Any], at: int, lanes: Lanes) -> None:
    array.reshape(-1)[at : at + WIDTH] = lanes


@_emits(LanesType, (types.Array, types.Integer, types.Integer), _emit_load_every)
def load_every(array: NDArray[Any], first: int, step: int) -> Lanes:
    """Every `step`th value from flat position `first`."""
    return array.reshape(-1)[first::step][:WIDTH].copy()


@_emits(
    LanesType,
    (types.Array, types.Integer, types.Integer, types.Array, types.Integer),
    _emit_look_up,
)
def look_up(array: NDArray[Any], first: int, step: int, places: NDArray[Any], at: int) -> Lanes:
    """Of every `step`th value from flat position `first`, those that `places[at:]` name."""
    return array.reshape(-1)[first::step].take(places[at : at + WIDTH])


@_emits(_nothing, (types.Array, types.Integer), _emit_transpose)
def transpose(array: NDArray[Any], at: int) -> None:
    """Mirror the square of WIDTH x WIDTH values that begins at flat position `at`."""
    square = array.reshape(-1)[at : at + WIDTH * WIDTH].reshape(WIDTH, WIDTH)
    square[:] = square.T.copy()


@_emits(_nothing, (types.Array, types.Integer), _emit_prefetch)
def prefetch(array: NDArray[Any], at: int) -> None:
    """A hint that flat position `at` will be read soon."""


@_emits(lambda _: types.intp, (LanesType, LanesType), _emit_at_most)
def at_most(a: Lanes, b: Lanes) -> int:
    """One bit for each lane, set where `a` is no more than `b`."""
    return int((a <= b) @ (1 << np.arange(WIDTH)))


@_emits(lambda: types.intp, (types.Integer,), lambda builder, a: builder.cttz(a, ir.IntType(1)(0)))
def lowest_bit(flags: int) -> int:
    """The place of the lowest bit that is set."""
    return (flags & -flags).bit_length() - 1


@_emits(LanesType, (types.Float,), _emit_splat)
def splat(value: float | np.float32) -> Lanes:
    return np.full(WIDTH, value)


@_lanewise(3, _intrinsic("fmuladd"))
def multiply_add(a: Lanes, b: Lanes, c: Lanes) -> Lanes:
    return np.asarray(a * b + c)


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


@_emits(_number, (LanesType,), _intrinsic("vector.reduce.fmax", ("nnan",)))
def largest(a: Lanes) -> float:
    return float(a.max())


@_emits(_number, (LanesType,), _emit_sum)
def sum_of(a: Lanes) -> float:
    return float(a.sum())


@_emits(
    lambda _: LanesType(types.float32),
    (LanesType,),
    lambda builder, a: builder.fptrunc(a, ir.VectorType(ir.FloatType(), WIDTH)),
)
def narrow(a: Lanes) -> Lanes:
    """The nearest float32 values: half as exact, and twice as fast."""
    return a.astype(np.float32)
