import pytest

from pftbench import InputError
from pftbench.io.storage import backups, text
from pftbench.io.storage.code_pages import likely_code_pages
from pftbench.io.storage.delivery import deliver
from pftbench.io.storage.paths import check_writable


@pytest.mark.parametrize(
    ("names", "code_page"),
    [
        ("ДАРНИЦЯ;ЖМЕРИНКА;ЛЬВІВ", "windows-1251"),
        ("Москва;Брянск;Орёл", "cp866"),
        ("München;Köln;Gießen", "windows-1252"),
        ("Łódź;Kraków;Poznań", "windows-1250"),
        ("Besançon;Nîmes;Orléans;Béziers", "windows-1252"),
        ("Αθήνα;Λάρισα;Πάτρα", "windows-1253"),
        ("郑州北;丰台西;徐州;鹰潭", "gb18030"),
        ("Москва;Брянск", "gb18030"),
        ("東京;大阪;さいたま", "cp932"),
    ],
)
def test_a_few_names_show_their_code_page(names, code_page):
    assert likely_code_pages([names.encode(code_page)]) == [code_page]


def test_an_uncertain_code_page_is_asked_for_and_not_guessed(tmp_path):
    path = tmp_path / "a.csv"
    path.write_bytes("北京".encode("gb18030"))
    with pytest.raises(InputError, match=r'It reads "北京"\. Give --encoding gb18030'):
        text.read_text(path, notes=[])
    assert text.read_text(path, notes=[], encoding="gb18030") == "北京"


def test_damaged_utf_8_is_not_read_as_a_code_page(tmp_path):
    path = tmp_path / "a.csv"
    path.write_bytes("Київ\nЛьвів".encode() + b"\xff")
    with pytest.raises(InputError, match="line 2 is not utf-8"):
        text.read_text(path, notes=[])


def test_a_file_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 3)
    (tmp_path / "a").write_bytes(b"123")
    (tmp_path / "b").write_bytes(b"1234")
    assert text.read_bytes(tmp_path / "a") == b"123"
    with pytest.raises(InputError, match="larger than the limit"):
        text.read_bytes(tmp_path / "b")


def test_a_users_file_is_not_replaced_when_no_backup_can_be_made(tmp_path, monkeypatch):
    def fail(source, target):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(backups, "user_cache_path", lambda _: tmp_path / "cache")
    monkeypatch.setattr(backups.shutil, "copyfile", fail)
    target = tmp_path / "plan.json"
    target.write_text("mine")
    place, failure = deliver(target, lambda draft: draft.write_text("new"), print)
    assert "no backup can be made" in str(failure) and place.read_text() == "new"
    assert {path.name: path.read_text() for path in tmp_path.glob("plan*")} == {target.name: "mine", place.name: "new"}


@pytest.mark.parametrize("folder", [False, True])
def test_checking_a_path_leaves_nothing_behind(tmp_path, folder):
    check_writable(tmp_path / "new" / "deeper" / "result", folder)
    assert list(tmp_path.iterdir()) == []
