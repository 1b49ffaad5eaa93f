from setuptools import find_packages, setup

setup(
    name="cav_core",
    version="0.1.0",
    packages=find_packages(include=["cav_core*"]),
    package_data={"": ["*.*", "*/*.*"]},
    exclude_package_data={"": ["*.pyc", "*.nbc", "*.nbi"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/cav_core"]),
        ("share/cav_core", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
)
