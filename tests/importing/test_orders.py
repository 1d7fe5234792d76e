"""Discounts and totals that are booked once for a whole order."""

import pytest

from tests.support.exports import SIZES, figures, imported, offered, refusal, run

COST = f"{SIZES} --set cost=1"
# Order, day, product, quantity, price, and the order's discount. A1 then earns 22 on 4 units, and B1 13.5 on 6.
LINES = [
    (1, 2, "A1", 1, 8, 4.8),
    (1, 2, "B1", 4, 4, 4.8),
    (2, 5, "A1", 1, 8, 0),
    (2, 5, "B1", 1, 4, 0),
    (3, 8, "B1", 1, 4, 6.5),
    (3, 8, "A1", 2, 8, 6.5),
]
RIGHT = {"A1": (4, (6.4 + 8 + 10.8) / 4 - 1), "B1": (6, (12.8 + 4 + 2.7) / 6 - 1)}


def orders(header, on_later_lines):
    rows = [
        f"{order},2026-03-0{day},{code},{units},{price},{on_later_lines if at % 2 and on_later_lines != '=' else off}"
        for at, (order, day, code, units, price, off) in enumerate(LINES)
    ]
    return "\n".join([f"Order ID,Date,SKU,Qty,Price,{header}", *rows])


@pytest.mark.parametrize(
    ("header", "on_later_lines"), [("Cart discount", "="), ("Order discount", "0"), ("Bonrabatt", ""), ("Discount", "")]
)
def test_an_orders_discount_comes_off_its_lines_by_their_value(header, on_later_lines):
    assert run(COST, orders=orders(header, on_later_lines)).stderr == ""
    assert figures() == RIGHT


def test_a_discount_that_a_few_orders_repeat_on_each_line_is_asked():
    text = orders("Discount", "=").replace("6.5", "0")
    assert offered(refusal(COST, orders=text))[0] == "--map order_discount=Discount"
    assert imported(f"{COST} --map order_discount=Discount", orders=text)["B1"] == (6, 20.8 / 6 - 1)


def test_a_lines_own_discount_stays_on_its_line():
    assert imported(COST, orders=orders("Discount amount", "0").replace("6.5", "0"))["B1"] == (6, 3)


def test_a_discount_under_an_unknown_name_is_warned_of_with_the_right_option():
    text = orders("Coupon value", "")
    option = offered(run(COST, orders=text).stderr)[0]
    assert run(f"{COST} {option}", orders=text).stderr == ""
    assert figures() == RIGHT


def test_lines_that_are_not_read_keep_their_part_of_the_discount():
    text = orders("Order discount", "")
    assert imported(f"{COST} --where SKU=A1", orders=text) == {"A1": RIGHT["A1"]}
    assert imported(COST, orders=text.replace("B1", "")) == {"A1": RIGHT["A1"]}


def test_receipt_numbers_may_start_again_each_day():
    text = orders("Order discount", "=").replace("\n2,", "\n1,").replace("\n3,", "\n1,")
    assert imported(COST, orders=text) == RIGHT


WEB_SHOP = """Name,Financial Status,Subtotal,Shipping,Taxes,Total,Discount Amount,Created at,Lineitem quantity,\
Lineitem name,Lineitem price,Lineitem sku,Lineitem discount
#1,paid,17.00,5.00,0.00,22.00,3.00,2026-03-02,1,Tea,10.00,A1,2.00
#1,,,,,,,2026-03-02,2,Jam,5.00,B1,0.00
#2,paid,10.00,5.00,0.00,10.00,5.00,2026-03-08,1,Tea,10.00,A1,0.00
#3,refunded,15.00,5.00,0.00,20.00,0.00,2026-03-08,1,Tea,10.00,A1,0.00
#3,,,,,,,2026-03-08,1,Jam,5.00,B1,0.00"""


def test_the_subtotal_shows_what_part_of_a_discount_is_for_a_line_or_for_shipping():
    right = {"A1": (2, (18 - 8 / 18) / 2 - 1), "B1": (2, (10 - 10 / 18) / 2 - 1)}
    assert run(COST, orders=WEB_SHOP).stderr.count("warning") == 1  # Of the refunded order.
    assert figures() == right
    header, *rows = WEB_SHOP.splitlines()
    assert imported(COST, orders="\n".join([header, *(rows[at] for at in (4, 1, 2, 0, 3))])) == right


def test_an_order_whose_lines_do_not_add_up_is_named():
    said = run(
        COST, orders=WEB_SHOP.replace("#2,paid,10.00,5.00,0.00,10.00,5.00", "#2,paid,7.00,5.00,0,12.00,0")
    ).stderr
    assert 'row 4: "Subtotal" is 7.00, but the lines of that order add up to 10.00' in said


@pytest.mark.parametrize(("total", "is_in_the_prices"), [("22.00", True), ("24.95", False)])
def test_an_orders_tax_is_warned_of_unless_it_comes_on_top(total, is_in_the_prices):
    text = WEB_SHOP.replace("0.00,22.00", f"2.95,{total}")
    assert ('"Taxes" is ignored' in run(COST, orders=text).stderr) == is_in_the_prices
    assert "ignored" not in run(f"{COST} --set tax_rate=21", orders=text).stderr


def test_a_branch_in_another_case_splits_no_order():
    header, *rows = orders("Order discount", "").splitlines()
    text = "\n".join([f"{header},Shop", *(f"{row},{('Mill', 'MILL')[at % 2]}" for at, row in enumerate(rows))])
    assert imported(COST, orders=text) == RIGHT
