import beamlib as bl
from facts import line_with, sentence_with
from ui.apps import button, in_cell, open_page, post, rerun, upload, words

CZECH = "name,a,d,P,q\nČidlo,.1,.5,1,2\n"


def pickers(app):
    return [box for box in app.selectbox if box.label == "Encoding"]


def test_a_guessed_code_page_can_be_overruled_and_undone():
    app = upload(open_page("Scenario"), "users.csv", CZECH.encode())
    work = app.session_state.workspace
    assert not pickers(app)
    upload(app, "users.csv", CZECH.replace("Čidlo", "Čidlo ž").encode("cp1250"))
    rerun(pickers(app)[0].select("cp1255"))
    assert sentence_with(words(app), "not", "Windows-1255")
    for code_page, name in (("cp1252", "Èidlo ž"), ("cp1250", "Čidlo ž")):
        rerun(pickers(app)[0].select(code_page))
        assert work.scenario.labels == (name,)
    rerun(button(app, "Undo").click())
    assert work.scenario.labels == ("Čidlo",)
    assert not pickers(app)


def test_any_extension_is_told_its_cause():
    app = upload(open_page("Scenario"), "users.pdf", b"%PDF-1.7")
    assert line_with(words(app), "PDF file")
    assert app.session_state.workspace.scenario == bl.preset()


def test_the_encoding_is_offered_only_until_the_table_is_edited():
    app = upload(open_page("Scenario"), "users.xls", b"<html><table></table></html>")
    assert line_with(words(app), "web page (HTML)")
    assert not pickers(app)
    upload(app, "users.md", "|name|a|d|P|q|\n|-|-|-|-|-|\n|Čidlo|.1|.5|1|2|".encode("cp1250"))
    work = app.session_state.workspace
    assert work.scenario.labels == ("Èidlo",)
    rerun(pickers(app)[0].select("cp1250"))
    assert work.scenario.labels == ("Čidlo",)
    post(app, in_cell(0, "beam_cost", "＄３"))
    assert not pickers(app)
    assert work.scenario.users[0].beam_cost == 3
