"""Tables that are not Unicode, as Excel saves them around the world."""

import pytest
from format_samples import write

from tdvrp import load_instance

NAMES = [
    ("cp1252", "Café Léon"),
    ("cp1252", "Panadería Muñoz, Almacén José"),
    ("cp1252", "Bäckerei Weiß, Søren Kjær, São João, Crèmerie Noël"),
    ("cp1250", "Piekarnia Łąka, Sklep Żabka, Gdańsk Śródmieście, Kraków Podgórze"),
    ("cp1251", "Пекарня Хлеб, Магазин Иванов, Аптека"),
    ("cp1253", "Φούρνος Νίκος, Φαρμακείο, Αθήνα"),
    ("cp1254", "Fırın Şahin, Bakkal Yılmaz, Doğan Market"),  # noqa: RUF001
    ("cp1255", "מאפייה כהן, בית מרקחת, תל אביב"),
    ("cp932", "山田商店, さくらベーカリー, 東京駅前店"),
    ("gbk", "北京面包店, 王记超市, 上海药房"),
    ("cp949", "서울빵집, 김씨상회, 부산약국"),
    ("cp850", "Müller GmbH, Bäckerei Schön, Köln, Gärtnerei Weiß"),
]


def table_of(names):
    return "name,lat,lon\nDepot,52,5\n" + "".join(f"{name},52.0{k},5.01\n" for k, name in enumerate(names, 1))


@pytest.mark.parametrize(("encoding", "text"), NAMES)
def test_names_keep_their_letters(tmp_path, encoding, text):
    names = text.split(", ")
    day = load_instance(write(tmp_path / "stops.csv", table_of(names).encode(encoding)), vehicles=1)
    assert day.names == ("Depot", *names)
    assert sum("not UTF-8" in note for note in day.notes) == 1


def test_rows_in_utf_8_and_in_windows_1252_that_were_pasted_together(tmp_path):
    data = table_of(["Łódź Żabka"]).encode() + "Café,52.1,5\n".encode("cp1252")
    assert load_instance(write(tmp_path / "stops.csv", data), vehicles=1).names[1:] == ("Łódź Żabka", "Café")
