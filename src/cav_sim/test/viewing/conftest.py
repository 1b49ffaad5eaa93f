import pytest
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory

from cav_core.scenario import load_scenario
from cav_core.site import Site
from cav_sim.bags.recording import recording
from cav_sim.record.recorder import Recorder
from cav_sim.simulation import controllers

QUICK = {"planner": "envelope", "scheduler": "beam", "report": False}


def _record(folder, source=None, overrides=None, storage="mcap", through=lambda observe: observe):
    site = Site(load_scenario(source, QUICK | (overrides or {})))
    recorder = Recorder(site, folder)
    with recording(site, recorder, storage) as observe:
        controllers.control(site, recorder, through(observe))
    return folder


def _second_reader(bag, topics=None):
    """(topic, nanoseconds, CDR, message), by a library that shares no code with the writer."""
    with next(bag.glob("*.mcap")).open("rb") as file:
        reader = make_reader(file, validate_crcs=True, decoder_factories=[DecoderFactory()])
        return [
            (channel.topic, record.log_time, record.data, message)
            for _, channel, record, message in reader.iter_decoded_messages(topics)
        ]


def _on_screen(arrays):
    """What RViz holds after each MarkerArray, by namespace and id."""
    shown = {}
    for array in arrays:
        for marker in array.markers:
            if marker.action == 3:
                shown = {key: each for key, each in shown.items() if marker.ns not in ("", key[0])}
            elif marker.action == 2:
                shown.pop((marker.ns, marker.id), None)
            else:
                shown[marker.ns, marker.id] = marker
        yield dict(shown)


@pytest.fixture(scope="session")
def record():
    return _record


@pytest.fixture(scope="session")
def second_reader():
    return _second_reader


@pytest.fixture(scope="session")
def on_screen():
    return _on_screen


@pytest.fixture(scope="session")
def recorded(tmp_path_factory):
    """A run folder of the paper's scene, with its bag."""
    return _record(tmp_path_factory.mktemp("recorded"))
