"""Each format holds the same two tracks: x is 1, 2, 3 and 7, 8 µm, in frames 0.5 s apart."""

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from tugcore import InputError, read_tracks

POINTS = [(1, 0, 1), (1, 1, 2), (1, 3, 3), (2, 0, 7), (2, 1, 8)]  # track, frame, x
CALIBRATION = {"pixel_size": 0.1, "frame_rate": 2}


def rows(line):
    """Unsorted, as trackers write them."""
    return "".join(
        line.format(id=track, f=frame, t=frame / 2, ms=500 * frame, x=x, px=10 * x, k=k) + "\n"
        for k, (track, frame, x) in reversed(list(enumerate(POINTS)))
    )


def particles(detection):
    lines = rows(detection).splitlines()
    return "".join(f"<particle>{''.join(part)}</particle>" for part in (lines[2:], lines[:2]))


def trackmate(spots, tracks, visible):
    """`spots` has (frame, x) by id, and `tracks` their links."""
    text = '<TrackMate><Model spatialunits="micron" timeunits="sec"><AllSpots>'
    for name, (frame, x) in spots.items():
        text += f'<Spot ID="{name}" FRAME="{frame}" POSITION_T="{frame / 2}" POSITION_X="{x}" '
        text += 'POSITION_Y="0" POSITION_Z="0"/>'
    text += "</AllSpots><AllTracks>"
    for name, links in tracks.items():
        edges = (f'<Edge SPOT_SOURCE_ID="{a}" SPOT_TARGET_ID="{b}"/>' for a, b in links)
        text += f'<Track TRACK_ID="{name}">{"".join(edges)}</Track>'
    shown = "".join(f'<TrackID TRACK_ID="{name}"/>' for name in visible)
    return f"{text}</AllTracks><FilteredTracks>{shown}</FilteredTracks></Model></TrackMate>"


SPOTS = {k: (frame, x) for k, (_, frame, x) in enumerate(POINTS)} | {5: (0, 50), 6: (1, 51)}
CALIBRATED = {
    "TrackMate 7": "LABEL,ID,TRACK_ID,POSITION_X,POSITION_Y,POSITION_T,FRAME\n"
    "Label,Spot ID,Track ID,X,Y,T,Frame\nLabel,Spot ID,Track ID,X,Y,T,Frame\n"
    ",,,(micron),(micron),(sec),\nID9,9,,44,0,0,0\n" + rows("ID{k},{k},{id},{x},0,{t},{f}"),
    "TrackMate XML": trackmate(
        SPOTS | {7: (0, 60)}, {1: [(0, 1), (2, 1)], 2: [(3, 4)], 3: [(5, 6)]}, visible=[1, 2]
    ),
    "Tracks XML": '<Tracks spaceUnits="um" frameInterval="500" timeUnits="ms">'
    + particles('<detection t="{f}" x="{x}" y="0" z="0"/>')
    + "</Tracks>",
    "MTrackJ": "TID\tPID\tx [micron]\ty [micron]\tt [sec]\n" + rows("{id}\t{k}\t{x}\t0\t{t}"),
    "pylake": "# Exported with pylake v1\n# track index;time (pixels);coordinate (pixels);"
    "time (seconds);position (um)\n" + rows("{id};{f};{px};{t};{x}"),
    "plain": "index_path,t (ms),x_nm\n" + rows("{id},{ms},{x}000"),
    "decimal commas": "Particle;Time;X [µm]\n" + rows("{id};{t};{x}.0").replace(".", ","),
    "spaces": "# by hand\npid  time  x(um)\n" + rows("  {id}  {t}   {x}"),
}
BARE = {
    "TrackMate 6": "Label,ID,TRACK_ID,POSITION_X,POSITION_Y,POSITION_T,FRAME\n"
    "ID9,9,None,44,0,0,0\n" + rows("ID{k},{k},{id},{px},0,{f},{f}"),
    "ISBI": "<root><TrackContestISBI2012>"
    + particles('<detection t="{f}" x="{px}" y="0" z="0"/>')
    + "</TrackContestISBI2012></root>",
    "trackpy": ",y,x,mass,frame,particle\n" + rows("{k},0,{px},9,{f}.0,{id}.0"),
    "MOSAIC": " \tTrajectory\tFrame\tx\ty\tz\tm0\n" + rows("{k}\t{id}\t{f}\t{px}\t0\t0\t1"),
    "Imaris": "\nPosition\n=====\nPosition X,Position Y,Unit,Time,TrackID,ID,\n"
    + rows("{px},0,pixel,{f},{id},{k},"),
    "Manual Tracking": "Track n°,Slice n°,X,Y,Distance,Velocity,Pixel Value\n"
    + rows("{id},{f},{px},0,-1,-1,9"),
    ".mdf": "MTrackJ 1.5.1 Data File\nAssembly 1\n"
    + rows("Cluster {id}\nTrack 1\nPoint {k} {px} 0 1 {f} 1"),
}


def read(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "export.txt").write_text(text, encoding=encoding)
    return read_tracks(tmp_path / "export.txt", **options)


def assert_is_the_two_tracks(tracks):
    assert list(tracks) == ["track", "frame", "time", "x"]
    found = sorted(
        own[["frame", "time", "x"]].to_numpy().tolist() for _, own in tracks.groupby("track")
    )
    assert [len(own) for own in found] == [3, 2]
    np.testing.assert_allclose(np.vstack(found), [(f, f / 2, x) for _, f, x in POINTS])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", CALIBRATED)
def test_a_file_that_states_its_units(tmp_path, name):
    assert_is_the_two_tracks(read(tmp_path, CALIBRATED[name]))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", BARE)
def test_a_file_that_does_not_is_asked_for_them(tmp_path, name):
    with pytest.raises(InputError, match=r"export\.txt: .*pixel_size.* and frame_rate"):
        read(tmp_path, BARE[name])
    assert_is_the_two_tracks(read(tmp_path, BARE[name], **CALIBRATION))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_other_encodings(tmp_path, encoding):
    assert_is_the_two_tracks(read(tmp_path, CALIBRATED["decimal commas"], encoding))


def test_fiesta(tmp_path):
    molecules = np.empty((1, 2), [("Results", object)])
    for track in (1, 2):
        own = [(f, f / 2, 1000 * x, 0, 0) for number, f, x in POINTS if number == track]
        molecules["Results"][0, track - 1] = np.array(own)
    savemat(tmp_path / "fiesta.mat", {"Molecule": molecules})
    assert_is_the_two_tracks(read_tracks(tmp_path / "fiesta.mat"))


def test_a_dataframe_and_a_workbook(tmp_path):
    table = pd.DataFrame(POINTS, columns=["spot", "image", "x"]).eval("x = 10 * x")
    table.to_excel(tmp_path / "tracks.xlsx", index=False)
    for source in (table, tmp_path / "tracks.xlsx"):
        with pytest.raises(InputError, match="no track column"):
            read_tracks(source, **CALIBRATION)
        columns = {"track": "spot", "frame": "image"}
        assert_is_the_two_tracks(read_tracks(source, **CALIBRATION, columns=columns))


def test_times_of_zero_and_inches_state_nothing(tmp_path):
    text = "TID,PID,x [inch],y [inch],t [sec]\n" + rows("{id},{f},{px},0,0")
    assert_is_the_two_tracks(read(tmp_path, text, **CALIBRATION))
    with pytest.raises(InputError, match=r"pixel_size.* and frame_rate"):
        read(tmp_path, text)


def test_an_argument_wins_over_the_file_with_a_warning(tmp_path):
    with pytest.warns(UserWarning) as said:
        tracks = read(tmp_path, CALIBRATED["TrackMate 7"], pixel_size=2, frame_rate=10)
    assert [str(w.message).count("which is used") for w in said] == [1, 1]
    assert (tracks["x"].max(), tracks["time"].max()) == (16, 0.3)


def test_a_track_is_cut_where_it_splits(tmp_path):
    spots = {0: (0, 0), 1: (1, 1), 2: (2, 2), 3: (2, -5), 4: (3, 3), 5: (3, -6)}
    links = trackmate(spots, {0: [(0, 1), (1, 2), (1, 3), (2, 4), (3, 5)]}, visible=[0])
    table = "track,time,x (um)\n" + "".join(f"0,{f / 2},{x}\n" for f, x in spots.values())
    for text in (links, table):
        with pytest.warns(UserWarning, match="1 tracks split"):
            pieces = read(tmp_path, text).groupby("track")["x"].agg(list)
        assert sorted(pieces) == [[-5, -6], [0, 1], [2, 3]]


def test_ids_of_several_files_never_collide(tmp_path):
    for folder in "ab":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "spots.csv").write_text(CALIBRATED["plain"])
    assert sorted(read_tracks(tmp_path / "*/spots.csv").groupby("track").size()) == [2, 2, 3, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><Tracks>&b;</Tracks>', "entities"),
        ("<Tracks><particle>", "not well-formed"),
        ("track,t,x (um)\n1,0,1\n1,1,lost\n", "row 3: x .*'lost'"),
        ("track,particle,t,x (um)\n1,1,0,1\n", "is the track 'track' or 'particle'"),
        ("track,t,x\n1,0,1\n1,1,2\n", "give pixel_size"),
        ("track,t,x (um)\n1,0,1,5\n", "more cells than headings"),
        ("", "is empty"),
    ],
)
def test_bad_files_get_their_place_and_the_mend(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"export\.txt: .*{message}"):
        read(tmp_path, text)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(3 * 10**9)
    with pytest.raises(InputError, match="limit of 2 GB"):
        read_tracks(tmp_path / "huge.csv")
