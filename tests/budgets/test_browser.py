import pytest
from playwright.sync_api import expect

from tests.system.fixtures import follow, log_in, picture, submit

pytestmark = pytest.mark.slow


def test_a_budget_is_typed_saved_and_simulated(server, tab):
    log_in(tab, server.serve("--demo"), "operator")
    follow(tab, "More")
    follow(tab, "Budgets")
    picture(tab, "budgets")
    follow(tab, "Add a budget")
    result, cards = tab.locator("#result"), tab.locator(".input-card")
    tab.get_by_label("Equations").fill("q = V/t")
    expect(result).to_contain_text("V has no value")
    tab.get_by_role("button", name="Add the inputs that the equations use").click()
    expect(cards.first.get_by_label("Value", exact=True)).to_be_focused()

    for card, value, unit in ((cards.first, "500", "l"), (cards.last, "2", "min")):
        card.get_by_label("Value", exact=True).fill(value)
        card.get_by_label("Unit", exact=True).fill(unit)
    cards.first.get_by_label("Size", exact=True).fill("3")
    cards.last.get_by_label("Uncertainty given as").select_option("exact")
    tab.get_by_label("Unit of the result").fill("l/min")
    expect(result).to_contain_text("(250.0 ± 3.0) l/min")

    cards.first.get_by_role("button", name="Add a source").click()
    added = cards.first.locator(".source").nth(1)
    added.get_by_label("Uncertainty given as").select_option("expanded")
    added.get_by_label("Size", exact=True).fill("1.6")
    added.get_by_label("Unit of the size").select_option("value")
    added.get_by_label("Coverage factor").fill("2")
    expect(result).to_contain_text("(250.0 ± 5.0) l/min")

    tab.get_by_role("button", name="Add an input").click()
    expect(cards).to_have_count(3)
    cards.last.get_by_role("button", name="Remove the input").click()
    expect(cards).to_have_count(2)
    picture(tab, "workbench")
    submit(tab, title="Filling a vessel")
    expect(result).to_contain_text("(250.0 ± 5.0) l/min")

    submit(tab, "Run Monte Carlo", seed=1)
    expect(tab.locator("#monte-carlo")).to_contain_text("Monte Carlo confirms the linear budget")
    picture(tab, "budget")
