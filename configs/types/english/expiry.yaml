# The type "expiry": a card's month and year, written MM/YY.
# The last class is the answer. A line may use the classes of the type "date" too.
any_month:
  [<month> = $1, <to_12> = $1, one <zero> = 10, one one = 11, one two = 12]
short_year:
  - <year_2> = $1
  - twenty <year_2> = $1
  - two thousand <after_hundred> = $1
  - <two_digits> = $1 (weight 0.3)
  - two <zero> <two_digits> = $2 (weight 0.3)
expiry:
  - <any_month> <short_year> = $1 / $2
  - <any_month> slash <short_year> = $1 / $2 (weight 0.1)
  - <any_month> of <short_year> = $1 / $2 (weight 0.1)
