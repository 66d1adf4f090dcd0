from playwright.sync_api import expect


def upload(visitor, name, data):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    visitor.page.locator("input[type=file]").set_input_files(file)
    visitor.settle()


def test_the_encoding_is_chosen_without_a_new_upload(visitor, url):
    visitor.open(url)
    upload(visitor, "users.xls", b"<html><table></table></html>")
    visitor.sees("web page (HTML)")
    picker = visitor.page.locator(".st-key-encoding")
    expect(picker).to_have_count(0)

    upload(visitor, "users.md", "|name|a|d|P|q|\n|-|-|-|-|-|\n|Čidlo|.1|.5|1|2|".encode("cp1250"))
    expect(visitor.cell(0, "name")).to_have_text("Èidlo")
    visitor.choose("encoding", "Windows-1250")
    expect(visitor.cell(0, "name")).to_have_text("Čidlo")

    visitor.type_cell(0, "beam_cost", "＄３")
    expect(picker).to_have_count(0)
    expect(visitor.page.get_by_text("not a number")).to_have_count(0)
