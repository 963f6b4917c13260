from support.desk import key, titled, words
from support.exports import lines

LINK = {"@id": "https://example.org/slides", "label": "url"}


def test_a_record_that_is_left_out_is_named_with_or_without_a_file(visitor):
    def talk(number, title, *links):
        line = titled(number, title)
        line["merge"]["see_also"] = list(links)
        return line

    visitor.drop(lines(talk(8, "欄の埋まった発表", LINK, LINK)), "own.jsonl")
    visitor.post("/records/choose", action="all")
    visitor.post("/records/mark", action="approve")
    visitor.plan("real")
    visitor.send(login_id="staff", password="hunter2", count="4")
    said = words(visitor.post("/export/writeback"))
    assert f"{key(8)} (欄の埋まった発表" in said
    assert "Records in the import file: 3. Left out, and named on this page: 2." in said
    assert f"also lists this work as {key(1)}" in said
    assert "researcher may have to import it" in said
    visitor.post("/files/remove", name="業績.jsonl")
    said = words(visitor.post("/export/writeback"))
    assert (key(8) in said, "No import file was made" in said, "none of these" in said) == (True, True, False)
