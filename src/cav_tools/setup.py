from setuptools import find_packages, setup

setup(
    name="cav_tools",
    version="0.1.0",
    packages=find_packages(include=["cav_tools*"]),
    package_data={"": ["*.*", "*/*.*"]},
    exclude_package_data={"": ["*.pyc", "*.nbc", "*.nbi"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/cav_tools"]),
        ("share/cav_tools", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={"console_scripts": ["cav = cav_tools.cli:main"]},
)
