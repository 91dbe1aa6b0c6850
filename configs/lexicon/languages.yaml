# The languages that eSpeak NG can pronounce, by their BCP 47 codes.
names:
  {af: Afrikaans, am: Amharic, an: Aragonese, ar: Arabic, as: Assamese, az: Azerbaijani,
   ba: Bashkir, be: Belarusian, bg: Bulgarian, bn: Bengali, bpy: Bishnupriya Manipuri, bs: Bosnian,
   ca: Catalan, cs: Czech, cv: Chuvash, cy: Welsh, da: Danish, de: German, el: Greek, en: English,
   eo: Esperanto, es: Spanish, et: Estonian, eu: Basque, fa: Persian, fi: Finnish, fr: French,
   ga: Irish, gd: Scottish Gaelic, gn: Guarani, gu: Gujarati, hak: Hakka Chinese, haw: Hawaiian,
   he: Hebrew, hi: Hindi, hr: Croatian, ht: Haitian Creole, hu: Hungarian, hy: Armenian,
   hyw: Western Armenian, ia: Interlingua, id: Indonesian, is: Icelandic, it: Italian,
   ja: Japanese, ka: Georgian, kaa: Karakalpak, kk: Kazakh, kl: Greenlandic, kn: Kannada,
   ko: Korean, kok: Konkani, ku: Kurdish, ky: Kyrgyz, la: Latin, lb: Luxembourgish, lt: Lithuanian,
   ltg: Latgalian, lv: Latvian, mi: Māori, mk: Macedonian, ml: Malayalam, mr: Marathi, ms: Malay,
   mt: Maltese, my: Burmese, nb: Norwegian, ne: Nepali, nl: Dutch, nog: Nogai, om: Oromo, or: Odia,
   pa: Punjabi, pap: Papiamento, pl: Polish, pt: Portuguese, qu: Quechua, quc: K'iche',
   ro: Romanian, ru: Russian, sd: Sindhi, shn: Shan, si: Sinhala, sk: Slovak, sl: Slovenian,
   smj: Lule Saami, sq: Albanian, sr: Serbian, sv: Swedish, sw: Swahili, ta: Tamil, te: Telugu,
   th: Thai, ti: Tigrinya, tk: Turkmen, tn: Setswana, tr: Turkish, tt: Tatar, ug: Uyghur,
   uk: Ukrainian, ur: Urdu, uz: Uzbek, vi: Vietnamese, yue: Cantonese, zh: Mandarin Chinese}
# Other codes for them.
aliases: {cmn: zh, in: id, iw: he, "no": nb, zh-hk: yue, zh-mo: yue}
# eSpeak NG's voices, where they are not the code. A word gets a pronunciation from each.
voices:
  en: [en-us, en]
  es: [es, es-419]
  pt: [pt-br, pt]
  vi: [vi, vi-vn-x-south]
  zh: [cmn]
# CLDR's code, where it differs.
cldr: {nb: "no"}
# Those whose built models have been measured on real speech.
measured: [de, en, es, fr, it]
