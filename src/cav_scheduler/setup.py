from setuptools import find_packages, setup

setup(
    name="cav_scheduler",
    version="0.1.0",
    packages=find_packages(include=["cav_scheduler*"]),
    package_data={"": ["*.*", "*/*.*"]},
    exclude_package_data={"": ["*.pyc", "*.nbc", "*.nbi"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/cav_scheduler"]),
        ("share/cav_scheduler", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={"console_scripts": ["scheduler = cav_scheduler.ros:main"]},
)
