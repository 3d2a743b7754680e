"""One step of Type 201 from the plain C host: the native FMU against the pythonfmu build.

A step sets two inputs, calls fmi2DoStep and reads one output. The host has no Python of its own, so for
the pythonfmu build this Python's shared library is preloaded. Linux only.
"""

import os
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path

import cosim
from cosim.fmi.export.platforms import host_target
from cosim.fmi.export.toolchain import compilers_for, fmi_headers

HOST = Path(__file__).parents[1] / "fmus" / "host.c"
STEPS = {"native": 2_000_000, "python": 20_000}
PORTS = ["t_in[1]=5", "mdot_in[1]=0.001", "t_end"]
REPEATS = 3


def python_environment() -> dict[str, str]:
    """What a host without Python needs before it can load a pythonfmu library."""
    library = Path(sysconfig.get_config_var("LIBDIR")) / sysconfig.get_config_var("INSTSONAME")
    if not sysconfig.get_config_var("Py_ENABLE_SHARED") or not library.is_file():
        raise SystemExit("This Python has no shared library, which the pythonfmu build needs in a C host.")
    search_path = os.pathsep.join([str(Path(cosim.__file__).parents[1]), *sys.path])
    return {
        **os.environ,
        "LD_PRELOAD": str(library),
        "PYTHONHOME": sys.base_prefix,
        "PYTHONPATH": search_path,
    }


def measure(runtime: str, folder: Path) -> tuple[float, str]:
    """Nanoseconds a step, and the rows of a short run."""
    model = cosim.Model()
    model.add("tank", 201)
    cosim.export_fmu(model, folder / f"{runtime}.fmu", unit="tank", runtime=runtime)
    with zipfile.ZipFile(folder / f"{runtime}.fmu") as archive:
        archive.extractall(folder / runtime)
    environment = python_environment() if runtime == "python" else None

    def host(*arguments: str) -> str:
        return subprocess.check_output(
            [folder / "host", *arguments, *PORTS], cwd=folder, env=environment, text=True
        )

    times = [float(host("--time", runtime, "1", str(STEPS[runtime]))) for _ in range(REPEATS)]
    return min(times), host(runtime, "600", "10")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        compiler = compilers_for(host_target(), is_host=True, is_named=False)[0]
        compiler.run("-O2", f"-I{fmi_headers()}", HOST, "-o", "host", "-ldl", folder=folder)
        (native, rows), (python, python_rows) = (measure(runtime, folder) for runtime in STEPS)
    if rows != python_rows:
        raise SystemExit("The two builds give different results.")
    print(f"native     {native:10.1f} ns a step")
    print(f"pythonfmu  {python:10.1f} ns a step")
    print(f"The native FMU is {python / native:.0f} times faster.")


if __name__ == "__main__":
    main()
