"""Sends an objective to a child process, where it behaves as if its module had been imported.

A function of the main script travels by value, with copies of the globals that it uses.
"""

import ctypes
import io
import multiprocessing
import pickle
import random
import sys
import types
import warnings
from collections.abc import Callable
from typing import Any

import cloudpickle
import numpy as np

_UNSEEDED = 2**96  # NumPy draws 128 bits for a generator without a seed, and people use far fewer


def pack(fn: Callable[[Any], Any]) -> bytes:
    pickler = _Pickler(file := io.BytesIO())
    pickler.dump(fn)
    script = getattr(sys.modules["__main__"], "__file__", None)
    method = multiprocessing.get_start_method(allow_none=True)
    pickler.dump((dict(pickler.of_script), script, method))
    return file.getvalue()


def unpack(data: bytes) -> Callable[[Any], Any]:
    unpickler = pickle.Unpickler(io.BytesIO(data))
    fn: Callable[[Any], Any] = unpickler.load()
    of_script, script, method = unpickler.load()
    # A `multiprocessing.Pool` in the objective looks the script's functions up by name.
    main = sys.modules["__main__"] = types.ModuleType("__main__")
    vars(main).update(of_script, **({"__file__": script} if script else {}))
    multiprocessing.set_start_method(method or multiprocessing.get_all_start_methods()[0], True)
    return fn


def survives_pickling(error: Exception) -> bool:
    """One whose constructor takes other arguments than its message does not."""
    try:
        pickle.loads(cloudpickle.dumps(error))
    except Exception:
        return False
    return True


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.of_script: dict[str, Any] = {}

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, types.FunctionType | type) and obj.__module__ == "__main__":
            if getattr(sys.modules["__main__"], name := obj.__name__, None) is obj:
                self.of_script[name] = obj
        elif reduced := _reduce_generator(obj) or _reduce_foreign(obj):
            return reduced
        return super().reducer_override(obj)


def _reduce_generator(obj: Any) -> tuple[Any, ...] | None:
    method = isinstance(obj, types.MethodType | types.BuiltinMethodType)
    for module in random, np.random:
        if method and obj.__self__ is module.random.__self__:  # `from random import random`
            return getattr, (module, obj.__name__)
    if isinstance(obj, np.random.Generator):
        entropy = getattr(obj.bit_generator.seed_seq, "entropy", 0)
        if isinstance(entropy, int) and entropy >= _UNSEEDED:
            return _unseeded, (type(obj.bit_generator),)
    elif type(obj) in (random.Random, np.random.RandomState):
        names = [name for name, value in vars(sys.modules["__main__"]).items() if value is obj]
        warnings.warn(
            f"every job gets a copy of the generator {names[0] if names else obj!r}, and so draws "
            "the same numbers; make it inside the objective, or use numpy.random.default_rng()",
            stacklevel=2,
        )
    return None


def _reduce_foreign(obj: Any) -> tuple[Any, ...] | None:
    """A ctypes library or one of its functions, which the child loads for itself."""
    if isinstance(obj, ctypes.CDLL):
        functions = {
            name: _signature(item) for name, item in vars(obj).items() if _library_of(item)
        }
        return _library, (type(obj), obj._name, functions)
    if library := _library_of(obj):
        return _function, (library, obj.__name__, _signature(obj))
    if isinstance(obj, type) and issubclass(obj, ctypes._Pointer):
        return ctypes.POINTER, (obj._type_,)
    if isinstance(obj, type) and hasattr(obj, "_dtype_") and obj.__name__.startswith("ndpointer"):
        layout: Any = obj
        return np.ctypeslib.ndpointer, (
            layout._dtype_,
            layout._ndim_,
            layout._shape_,
            layout._flags_,
        )
    if isinstance(obj, type) and issubclass(obj, ctypes.Array) and obj.__module__ != "ctypes":
        return ctypes.ARRAY, (obj._type_, obj._length_)
    return None


def _library_of(obj: Any) -> ctypes.CDLL | None:
    kept = obj._objects if isinstance(obj, ctypes._CFuncPtr) else None  # type: ignore[attr-defined]
    return next((item for item in (kept or {}).values() if isinstance(item, ctypes.CDLL)), None)


def _signature(function: Any) -> dict[str, Any]:
    optional = {key: getattr(function, key) for key in ("argtypes", "errcheck")}
    return {"restype": function.restype, **{key: item for key, item in optional.items() if item}}


def _library(kind: type[ctypes.CDLL], name: str, functions: dict[str, Any]) -> ctypes.CDLL:
    library = kind(name)
    for function, signature in functions.items():
        _function(library, function, signature)
    return library


def _function(library: ctypes.CDLL, name: str, signature: dict[str, Any]) -> Any:
    function = getattr(library, name)
    for key, value in signature.items():
        setattr(function, key, value)
    return function


def _unseeded(kind: type[np.random.BitGenerator]) -> np.random.Generator:
    return np.random.Generator(kind())
