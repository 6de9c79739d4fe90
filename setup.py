"""pip build: drives the same CMakeLists.txt as colcon (which ignores this file)."""

import os
import shutil
import subprocess
import sys
from importlib.metadata import files
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

NAME = "aoi_dmpc_ros"
HERE = Path(__file__).resolve().parent


def ros_prefix():
    """Where the ROS wheels put share/ and lib/ (under build isolation, not sys.prefix)."""
    marker = next(
        f for f in files("ros-ament-cmake-core") if f.match("share/ament_cmake_core/package.xml")
    )
    return Path(marker.locate()).resolve().parents[2]


class CMakeBuild(build_ext):
    def run(self):
        temp = Path(self.build_temp).resolve()
        shutil.rmtree(temp, ignore_errors=True)  # a CMake cache would name a deleted build env
        stage = temp / "stage"
        prefix = ros_prefix()
        env = dict(os.environ, AMENT_PREFIX_PATH=str(prefix), CMAKE_PREFIX_PATH=str(prefix))
        subprocess.check_call(
            [
                "cmake",
                "-S",
                HERE,
                "-B",
                temp / "build",
                "-G",
                "Ninja",
                "-DCMAKE_BUILD_TYPE=Release",
                "-DBUILD_TESTING=OFF",
                "-DAOI_DMPC_PRIVATE_PACKAGES=OFF",
                f"-DCMAKE_INSTALL_PREFIX={stage}",
                f"-DPython3_EXECUTABLE={sys.executable}",
            ],
            env=env,
        )
        subprocess.check_call(["cmake", "--build", temp / "build", "--target", "install"], env=env)

        # Generated Python and its extension modules go into the package ...
        generated = next(stage.glob(f"**/*-packages/{NAME}"))
        package = (HERE if self.editable_mode or self.inplace else Path(self.build_lib)) / NAME
        for part in ("msg", "srv", "_compiled"):
            shutil.rmtree(package / part, ignore_errors=True)
            shutil.copytree(
                generated / part,
                package / part,
                ignore=shutil.ignore_patterns("*.c", "__pycache__"),
            )
        for module in generated.glob("*.so"):
            (package / module.name).unlink(missing_ok=True)
            shutil.copy(module, package)
        # ... and lib/ and share/ into the environment's prefix, as for the ROS wheels.
        self.distribution.data_files += [
            (str(path.parent.relative_to(stage)), [str(path)])
            for path in sorted(
                [*stage.glob("lib/*.so"), *stage.glob(f"lib/{NAME}/*"), *stage.glob("share/**/*")]
            )
            if path.is_file()
        ]
        if self.editable_mode:
            self.run_command("install_data")  # setuptools' editable wheel leaves data_files out

    def get_outputs(self):
        return []

    def get_output_mapping(self):
        return {}


setup(
    ext_modules=[Extension(f"{NAME}._messages", [])],  # never compiled: makes it a platform wheel
    cmdclass={"build_ext": CMakeBuild},
    data_files=[],
)
