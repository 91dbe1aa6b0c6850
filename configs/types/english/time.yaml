# The type "time", written HH:MM. An hour with no a.m. or p.m. is written as it was said.
# The last class is the answer.
hour:
  [one = 01, two = 02, three = 03, four = 04, five = 05, six = 06, seven = 07, eight = 08,
   nine = 09, ten = 10, eleven = 11, twelve = 12]
am_hour: [<unit> = 0 $1, ten = 10, eleven = 11, twelve = 00]
pm_hour:
  [one = 13, two = 14, three = 15, four = 16, five = 17, six = 18, seven = 19, eight = 20,
   nine = 21, ten = 22, eleven = 23, twelve = 12]
night_hour:
  [one = 01, two = 02, three = 03, four = 04, five = 17, six = 18, seven = 19, eight = 20,
   nine = 21, ten = 22, eleven = 23, twelve = 00]
# The hour before, as in "ten to four".
hour_before:
  [one = 12, two = 01, three = 02, four = 03, five = 04, six = 05, seven = 06, eight = 07,
   nine = 08, ten = 09, eleven = 10, twelve = 11]
am_before:
  [one = 00, two = 01, three = 02, four = 03, five = 04, six = 05, seven = 06, eight = 07,
   nine = 08, ten = 09, eleven = 10, twelve = 23]
pm_before:
  [one = 12, two = 13, three = 14, four = 15, five = 16, six = 17, seven = 18, eight = 19,
   nine = 20, ten = 21, eleven = 22, twelve = 11]
night_before:
  [one = 00, two = 01, three = 02, four = 03, five = 16, six = 17, seven = 18, eight = 19,
   nine = 20, ten = 21, eleven = 22, twelve = 23]
hour_24:
  [zero = 00, <zero> <zero> = 00, <zero> <unit> = 0 $2, ten = 10, eleven = 11, twelve = 12,
   thirteen = 13, fourteen = 14, fifteen = 15, sixteen = 16, seventeen = 17, eighteen = 18,
   nineteen = 19, twenty = 20, twenty one = 21, twenty two = 22, twenty three = 23]
am: [am =, in the morning =, this morning =]
pm: [pm =, in the afternoon =, this afternoon =]
night: [at night =, tonight =, in the evening =, this evening =]

to_59:
  [ten = 10, eleven = 11, twelve = 12, thirteen = 13, fourteen = 14, fifteen = 15, sixteen = 16,
   seventeen = 17, eighteen = 18, nineteen = 19, twenty = 20, twenty <unit> = 2 $1, thirty = 30,
   thirty <unit> = 3 $1, forty = 40, forty <unit> = 4 $1, fifty = 50, fifty <unit> = 5 $1]
minutes: [<to_59> = $1, <zero> <unit> = 0 $2]
on_the_hour: [<minutes> = $1, o'clock = 00]
after: [past =, after = (weight 0.1)]
past:
  - <unit> minutes? <after> = 0 $1
  - <to_59> minutes? <after> = $1
  - one minute <after> = 01
  - a? quarter <after> = 15
  - half past = 30
minutes_left:
  [one = 59, two = 58, three = 57, four = 56, five = 55, six = 54, seven = 53, eight = 52,
   nine = 51, ten = 50, eleven = 49, twelve = 48, thirteen = 47, fourteen = 46, fifteen = 45,
   sixteen = 44, seventeen = 43, eighteen = 42, nineteen = 41, twenty = 40, twenty one = 39,
   twenty two = 38, twenty three = 37, twenty four = 36, twenty five = 35, twenty six = 34,
   twenty seven = 33, twenty eight = 32, twenty nine = 31]
before: [to =, till = (weight 0.1)]
surely_to:
  - <minutes_left> minutes <before> = $1
  - one minute <before> = 59
  - a? quarter <before> = 45
  - a? quarter of = 45 (weight 0.1)
tens_to: [ten = 50, twenty = 40, twenty five = 35]
round_to: [five = 55, <tens_to> = $1]
to:
  - <surely_to> = $1
  - <round_to> <before> = $1
  - <round_to> two = $1 (weight 0.3)  # which sounds the same
  - <minutes_left> <before> = $1 (weight 0.01)

named_hour: [noon = 12, midday = 12, midnight = 00]
with_half_of_day:
  - <am_hour> <am> = $1:00
  - <pm_hour> <pm> = $1:00
  - <am_hour> <on_the_hour> <am> = $1:$2
  - <pm_hour> <on_the_hour> <pm> = $1:$2
  - <night_hour> <night> = $1:00
  - <night_hour> <on_the_hour> <night> = $1:$2
  - <past> <am_hour> <am> = $2:$1
  - <past> <pm_hour> <pm> = $2:$1
  - <past> <night_hour> <night> = $2:$1
  - <past> <named_hour> = $2:$1
  - <to> <am_before> <am> = $2:$1
  - <to> <pm_before> <pm> = $2:$1
  - <to> <night_before> <night> = $2:$1
  - <to> noon = 11:$1
  - <to> midday = 11:$1
  - <to> midnight = 23:$1
  - twelve o'clock? <named_hour> = $1:00
unasked:  # what is heard with no --expect
  - <with_half_of_day> = $1
  - <hour> o'clock = $1:00
  - <hour_24> o'clock = $1:00 (weight 0.1)
  - <past> <hour> = $2:$1
  - <surely_to> <hour_before> = $2:$1
  - <tens_to> to <hour_before> = $2:$1 (weight 0.3)
  - five to <hour_before> = $1:55 (weight 0.01)  # "five two four" is likelier
spelt_minutes:
  [<zero> <digit> = 0 $2, one <digit> = 1 $1, two <digit> = 2 $1,
   three <digit> = 3 $1, four <digit> = 4 $1, five <digit> = 5 $1]
spelt_hour:  # digit by digit, as keys give it
  [<unit> = 0 $1, <zero> <digit> = 0 $2, one <digit> = 1 $1, two <zero> = 20, two one = 21,
   two two = 22, two three = 23]
time:
  - <unasked> = $1
  - <named_hour> = $1:00
  - <hour> = $1:00 (weight 0.1)
  - half <hour> = $1:30
  - <hour> hundred = $1:00 (weight 0.1)
  - <hour> <minutes> = $1:$2
  - <hour_24> <minutes> = $1:$2 (weight 0.3)
  - <hour_24> hundred = $1:00 (weight 0.3)
  - <to> <hour_before> = $2:$1
  - <spelt_hour> <spelt_minutes> = $1:$2 (weight 0.01)
