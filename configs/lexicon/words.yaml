# What each language's sets of words have beside CLDR's numbers: spoken variants, and pronunciations
# where eSpeak NG errs. Each line is as in a user's file: word = written /IPA/ /IPA/.
# This table is MODEL-WRITTEN. No native speaker has checked it.
# `rules` names a file of configs/numbers, which then gives the set `numbers` in place of CLDR.
# `unsaid` are words of those rules that only transcripts need, such as other spellings.
af: {yes-no: [ja = yes, nee = no]}
ar:  # eSpeak NG leaves out the short vowels, and reads endings that are silent before a pause
  digits:
    - صفر /sifr/ /sifir/ /sefr/
    - واحد /waːħid/ /waːħed/ /waːħad/
    - إثنان /iθnaːn/ /iθneːn/ /itneːn/ /iθnajn/
    - ثلاثة /θalaːθa/ /talaːta/ /θalaːθah/
    - أربعة /arbaʕa/ /arbaʕah/
    - خمسة /xamsa/ /xamsah/
    - ستة /sitta/ /sittah/ /setta/
    - سبعة /sabʕa/ /sabʕah/
    - ثمانية /θamaːnija/ /tamanja/ /θamaːnijah/
    - تسعة /tisʕa/ /tisʕah/ /tesʕa/
  numbers:
    - عشرة /ʕaʃara/ /ʕaʃra/
    - إحدى /iħda/ /aħada/
    - إثنا /iθna/
    - عشر /ʕaʃar/
    - عشرون /ʕiʃruːn/ /ʕiʃriːn/
    - ثلاثون /θalaːθuːn/ /θalaːθiːn/ /talatiːn/
    - أربعون /arbaʕuːn/ /arbaʕiːn/
    - خمسون /xamsuːn/ /xamsiːn/
    - ستون /sittuːn/ /sittiːn/
    - سبعون /sabʕuːn/ /sabʕiːn/
    - ثمانون /θamaːnuːn/ /θamaːniːn/ /tamaniːn/
    - تسعون /tisʕuːn/ /tisʕiːn/
    - وعشرون /waʕiʃruːn/ /wʕiʃriːn/
    - وثلاثون /waθalaːθuːn/ /wθalaːθiːn/ /wtalatiːn/
    - وأربعون /waʔarbaʕuːn/ /warbaʕiːn/
    - وخمسون /waxamsuːn/ /wxamsiːn/
    - وستون /wasittuːn/ /wsittiːn/
    - وسبعون /wasabʕuːn/ /wsabʕiːn/
    - وثمانون /waθamaːnuːn/ /wθamaːniːn/ /wtamaniːn/
    - وتسعون /watisʕuːn/ /wtisʕiːn/
  yes-no: [نعم = yes /naʕam/, أيوه = yes /ajwa/, لا = no /laː/]
be: {digits: [адзiн /adzʲin/], yes-no: [так = yes, не = no]}
bg: {yes-no: [да = yes, не = no]}
bn:  # CLDR's spellings are not in the library
  digits: [শূন্য = 0, এক = 1, দুই = 2, তিন = 3, চার = 4, পাঁচ = 5, ছয় = 6, সাত = 7, আট = 8, নয় = 9]
  yes-no: [হ্যাঁ = yes, না = no]
ca: {digits: [un = 1, cinc /siŋk/ /siŋ/], yes-no: [sí = yes, no = no]}
cs: {digits: [jedna = 1, dvě = 2, sedm /sedm/ /sedum/, osm /osm/ /osum/], yes-no: [ano = yes, ne = no]}
da: {digits: [en = 1], yes-no: [ja = yes, nej = no]}
de:
  rules: german
  digits: [zwo = 2, vier /fiːɐ/ /fiːr/, sieben /ziːbən/ /ziːbm/]
  yes-no: [ja = yes, nein = no]
el: {digits: [εφτά = 7, οχτώ = 8, εννιά = 9], yes-no: [ναι = yes, όχι = no]}
en:
  rules: english
  unsaid: [a, lac, naught]
  digits: [oh = 0]
  letters:
    [z /ziː/ /zɛd/, h /eɪtʃ/ /heɪtʃ/,
     alpha = A, bravo = B, charlie = C, delta = D, echo = E, foxtrot = F, golf = G, hotel = H,
     india = I, juliet = J, kilo = K, lima = L /liːmə/, mike = M, november = N, oscar = O,
     papa = P /pɑpə/ /pəpɑ/, quebec = Q /kwəbɛk/ /kɛbɛk/, romeo = R, sierra = S, tango = T,
     uniform = U, victor = V, whiskey = W, x-ray = X, yankee = Y, zulu = Z,
     tree = 3, fife = 5, niner = 9]
  numbers:
    [lakh /lɑk/ /læk/, lakhs /lɑks/ /læks/, crore /kɹɔɹ/ /kɹɔ/ /kəroɖ/, crores /kɹɔɹz/ /kɹɔz/]
  yes-no: [yes = yes, no = no]
es: {yes-no: [sí = yes, no = no]}
fa:
  digits:
    - صفر /sefr/ /sef/
    - چهار /tʃæhɑr/ /tʃɑhɑr/ /tʃɑr/
    - شش /ʃeʃ/ /ʃiʃ/
    - نه /noh/ /no/
  numbers: [و /o/ /væ/]
  yes-no: [بله = yes /bæle/, آره = yes /ɑre/, خیر = no /xejr/]
fi: {yes-no: [kyllä = yes, joo = yes, ei = no]}
fr:
  digits: [un /œ̃/, quatre /katʁ/ /kat/, huit /ɥit/ /yit/]
  numbers: [vingt /vɛ̃/ /vɛ̃t/, dix /dis/ /diz/ /di/]
  yes-no: [oui = yes, non = no]
gu:  # CLDR has no rules for it
  digits:
    - શૂન્ય = 0 /ʃunjə/
    - એક = 1
    - બે = 2
    - ત્રણ = 3
    - ચાર = 4
    - પાંચ = 5 /pãtʃ/ /pantʃ/
    - છ = 6 /tʃʰə/ /tʃʰʌ/
    - સાત = 7
    - આઠ = 8
    - નવ = 9 /nʌv/ /nʌw/
  yes-no: [હા = yes, ના = no]
he:  # eSpeak NG needs vowel points
  digits:
    - אפס /efes/
    - אחת /axat/
    - שתיים /ʃtajim/
    - שלוש /ʃaloʃ/
    - ארבע /aʁba/
    - חמש /xameʃ/
    - שש /ʃeʃ/
    - שבע /ʃeva/
    - שמונה /ʃmone/
    - תשע /teʃa/
  numbers:
    [עשר /eseʁ/, עשרה /esʁe/, שתים /ʃtem/, עשרים /esʁim/, שלושים /ʃloʃim/, ארבעים /aʁbaim/,
     חמישים /xamiʃim/, שישים /ʃiʃim/, שבעים /ʃivim/, שמונים /ʃmonim/, תשעים /tiʃim/,
     ואחת /veaxat/, ושתיים /veʃtajim/, ושלוש /veʃaloʃ/, וארבע /veaʁba/, וחמש /vexameʃ/,
     ושש /veʃeʃ/, ושבע /veʃeva/, ושמונה /veʃmone/, ותשע /veteʃa/]
  yes-no: [כן = yes /ken/, לא = no /lo/]
hi:
  digits:
    - ज़ीरो = 0 /ziːroː/ /dʒiːroː/
    - पाँच /pãtʃ/ /paːntʃ/
    - छह /tʃʰɛh/ /tʃʰeː/ /tʃʰʌh/
    - नौ /nɔː/ /nʌʊ/
  yes-no: [हाँ = yes, नहीं = no]
hr: {yes-no: [da = yes, ne = no]}
hu: {yes-no: [igen = yes, nem = no]}
id: {digits: [kosong = 0], yes-no: [ya = yes, tidak = no]}
it: {yes-no: [sì = yes, no = no]}
ja:  # eSpeak NG reads no kanji
  digits:
    [〇 /zero/ /reː/ /marɯ/, 一 /itɕi/, 二 /ni/, 三 /saɴ/, 四 /joɴ/ /ɕi/, 五 /go/, 六 /rokɯ/,
     七 /nana/ /ɕitɕi/, 八 /hatɕi/, 九 /kjɯː/ /kɯ/]
  numbers: [十 /dʑɯː/]
  yes-no: [はい = yes, いいえ = no]
ko: {digits: [공 = 0], yes-no: [네 = yes, 예 = yes, 아니요 = no]}
mr:
  digits: [शून्य = 0, एक = 1, दोन = 2, तीन = 3, चार = 4, पाच = 5, सहा = 6, सात = 7, आठ = 8, नऊ = 9]
  yes-no: [हो = yes, नाही = no]
ms: {digits: [sifar = 0], yes-no: [ya = yes, tidak = no]}
nb: {digits: [syv = 7], yes-no: [ja = yes, nei = no]}
nl: {yes-no: [ja = yes, nee = no]}
pl: {yes-no: [tak = yes, nie = no]}
pt: {digits: [meia = 6], yes-no: [sim = yes, não = no]}
ro: {yes-no: [da = yes, nu = no]}
ru: {digits: [нуль = 0], yes-no: [да = yes, нет = no]}
sk: {yes-no: [áno = yes, nie = no]}
sr: {yes-no: [да = yes, не = no]}
sv: {yes-no: [ja = yes, nej = no]}
sw: {yes-no: [ndiyo = yes, hapana = no]}
ta:  # the study's eleven words, as they are read and as they are said
  digits:
    - பூச்சியம் = 0 /puːtʃijʌm/
    - பூஜ்யம் /puːdʒjʌm/ /puːdʒijʌm/
    - சுழி = 0 /suɻi/ /tʃuɻi/
    - சுழியம் = 0 /suɻijʌm/
    - ஒன்று /onrɯ/ /ondrɯ/ /oɳɳɯ/
    - இரண்டு /irʌɳɖɯ/ /reɳɖɯ/
    - மூன்று /muːnrɯ/ /muːndrɯ/ /muːɳɯ/
    - நான்கு /naːnɡɯ/ /naːlɯ/
    - ஐந்து /aɪndɯ/ /aɲdʒɯ/
    - ஆறு /aːrɯ/
    - ஏழு /eːɻɯ/ /jeːɻɯ/ /eːɭɯ/
    - எட்டு /eʈʈɯ/ /jeʈʈɯ/
    - ஒன்பது /onbʌdɯ/ /ombʌdɯ/ /ombodɯ/
  numbers:  # before a unit, a ten changes its ending
    - இருபது /irubʌdɯ/ /irubʌtti/
    - முப்பது /muppʌdɯ/ /muppʌtti/
    - நாற்பது /naːrpʌdɯ/ /naːppʌtti/
    - ஐம்பது /aɪmbʌdɯ/ /ambʌtti/
    - அறுபது /arubʌdɯ/ /arubʌtti/
    - எழுபது /eɻubʌdɯ/ /eɻubʌtti/
    - எண்பது /eɳbʌdɯ/ /embʌtti/
    - தொண்ணூறு /toɳɳuːrɯ/ /toɳɳuːtti/
  yes-no: [ஆம் = yes, ஆமாம் = yes, இல்லை = no]
te:
  digits: [సున్నా = 0, ఒకటి = 1, రెండు = 2, మూడు = 3, నాలుగు = 4, ఐదు = 5, ఆరు = 6, ఏడు = 7, ఎనిమిది = 8, తొమ్మిది = 9]
  yes-no: [అవును = yes, కాదు = no]
th:  # eSpeak NG misreads its vowels
  digits:
    [ศูนย์ /suːn/, หนึ่ง /nɯŋ/, สอง /sɔːŋ/, สาม /saːm/, สี่ /siː/, ห้า /haː/, หก /hok/, เจ็ด /tɕet/,
     แปด /pɛːt/, เก้า /kaːw/]
  numbers: [สิบ /sip/, ยี่ /jiː/, เอ็ด /et/]
  yes-no: [ใช่ = yes /tɕʰaj/, ไม่ = no /maj/]
tr: {yes-no: [evet = yes, hayır = no]}
uk: {yes-no: [так = yes, ні = no]}
vi: {yes-no: [vâng = yes, dạ = yes, không = no]}
yue: {digits: [五 /ŋ/ /m/], yes-no: [係 = yes, 唔係 = no]}
zh:
  digits: [零 = 0, 幺 = 1 /jɑu/, 一 /ji/ /i/, 二 /ɑɹ/ /ɚ/, 五 /wu/ /u/]
  yes-no: [是 = yes, 对 = yes, 不是 = no, 不对 = no]
