from icemon.replay.folders import find_recordings


def test_a_memory_card_gives_its_recordings_in_natural_order(tmp_path):
    wanted = ["day 2/take2.WAV", "day 2/take10.flac", "day 10/Sjø.mp3", "phone.m4a", "phone-2.MOV"]
    clutter = ["CONFIG.TXT", "day 2/._take2.WAV", ".Trashes/old.wav", "$RECYCLE.BIN/old.wav", "map.jpg"]
    for name in wanted + clutter:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "day 2/loop").symlink_to(tmp_path)
    files, [notice] = find_recordings([tmp_path])
    assert files == [tmp_path / name for name in wanted]
    assert notice.text == "5 files were passed over (3 hidden, 1 .txt, 1 .jpg); name one to have it read"


def test_named_files_keep_their_order_and_an_empty_folder_is_an_error(tmp_path):
    files, [error] = find_recordings([tmp_path / "b.dat", tmp_path, tmp_path / "a.wav"])
    assert files == [tmp_path / "b.dat", tmp_path / "a.wav"]
    assert str(error) == f"{tmp_path}: the folder holds no sound files"
