def test_our_own_page_is_replaced_and_an_edited_one_is_kept(cli, tmp_path):
    path = tmp_path / "plan.html"
    cli("solve", "butko2017", "--solver", "classical", "--out", path)
    assert "It is proved" not in path.read_text(encoding="utf-8")
    cli("solve", "butko2017", "--solver", "exhaustive", "--out", path)
    assert "It is proved" in path.read_text(encoding="utf-8")
    assert not list(tmp_path.glob("*backup*"))
    path.write_text("edited")
    cli("solve", "butko2017", "--solver", "classical", "--out", path)
    assert [backup.read_text() for backup in tmp_path.glob("*backup*")] == ["edited"]
