import numpy as np
import pytest

from pricing_core import ReadOptions, read_sessions
from pricing_core.sessions import Upload


def positions(header, *cells, **options):
    rows = [
        f"Site {n};2026-01-{day} 10:00;2026-01-{day} 10:30;{cell}" for n, cell in enumerate(cells) for day in (13, 14)
    ]
    text = "\n".join([f"Site;Start;End;{header}", *rows])
    return read_sessions(Upload("export.csv", text.encode()), ReadOptions(**options)).positions()


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Longitude;Latitude", "-3.437;56.396"),
        ("Breitengrad;Längengrad", "56,396;-3,437"),
        ("location.coordinates.lat;location.coordinates.lng", "56.396;-3.437"),
        ("geopoint", "56.396, -3.437"),
        ("Lat/Long", "56.396,-3.437"),
        ("Coordinates", "POINT (-3.437 56.396)"),
    ],
)
def test_coordinates_are_read_in_their_usual_forms(header, cell):
    assert positions(header, cell).loc["Site 0"].tolist() == pytest.approx([56.396, -3.437])


def test_unknown_impossible_and_private_positions_are_left_out():
    assert list(positions("Lat;Lon", "0;0", "56.4;-3.4", ";", "560.4;3.1").index) == ["Site 1"]
    assert positions("Driver latitude;Driver longitude", "56.4;-3.4").empty
    assert positions("Lat;Lon", "56.4;-3.4", columns={"latitude": ""}).empty
    assert np.allclose(positions("N;E", "56.4;-3.4", columns={"latitude": "N", "longitude": "E"}), [[56.4, -3.4]])
