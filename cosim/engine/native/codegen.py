"""From LLVM bitcode to object code, and from object code to an address in this process."""

from functools import cache
from typing import Any

import llvmlite.binding as llvm

_loaded: list[Any] = []  # the code stays mapped only while its engine lives


@cache
def host_description() -> tuple[str, str, str]:
    """Target triple, processor and features."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def host_machine() -> Any:
    """LLVM's target for this very processor, so its code may not run on another."""
    triple, processor, features = host_description()
    return llvm.Target.from_triple(triple).create_target_machine(
        cpu=processor, features=features, opt=3, jit=True
    )


def optimise(module: Any, machine: Any) -> None:
    """Run LLVM's passes of level 3 on the module, in place."""
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    builder.getModulePassManager().run(module, builder)


def host_object(bitcode: bytes) -> bytes:
    """Object code for this processor."""
    return bytes(host_machine().emit_object(llvm.parse_bitcode(bitcode)))


def load_object(code: bytes, symbol: str) -> int:
    """The address of `symbol`, which stays valid for the life of the process."""
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), host_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _loaded.append(engine)
    return int(engine.get_function_address(symbol))
