/** Python's name for each codec that we read, then its aliases. Numbered families are handled in `codecName`. */
const CODECS = `utf_8 utf8 u8 utf cp65001 utf_8_sig utf8_ucs2 utf8_ucs4
utf_16 utf16 u16
utf_16_le utf_16le unicodelittleunmarked
utf_16_be utf_16be unicodebigunmarked
utf_32 utf32 u32
utf_32_le utf_32le
utf_32_be utf_32be
ascii us_ascii us 646 cp367 ibm367 csascii iso646_us ansi_x3_4_1968 ansi_x3_4_1986 iso_646_irv_1991 iso_ir_6
latin_1 latin1 latin l1 8859 iso8859 iso8859_1 cp819 csisolatin1 iso_ir_100
iso8859_2 latin2 l2 csisolatin2 iso_ir_101
iso8859_3 latin3 l3 csisolatin3 iso_ir_109
iso8859_4 latin4 l4 csisolatin4 iso_ir_110
iso8859_5 cyrillic csisolatincyrillic iso_ir_144
iso8859_6 arabic asmo_708 csisolatinarabic ecma_114 iso_ir_127
iso8859_7 greek greek8 csisolatingreek ecma_118 elot_928 iso_ir_126
iso8859_8 hebrew csisolatinhebrew iso_ir_138
iso8859_9 latin5 l5 csisolatin5 iso_ir_148
iso8859_10 latin6 l6 csisolatin6 iso_ir_157
iso8859_11 thai
iso8859_13 latin7 l7
iso8859_14 latin8 l8 iso_celtic iso_ir_199
iso8859_15 latin9 l9
iso8859_16 latin10 l10 iso_ir_226
cp437 cspc8codepage437
cp720
cp737
cp775 cspc775baltic
cp850 cspc850multilingual
cp852 cspcp852
cp855
cp856
cp857
cp858
cp860
cp861 cp_is
cp862 cspc862latinhebrew
cp863
cp865
cp866
cp869 cp_gr
cp874
cp1125 cp866u ruscii
cp1250
cp1251
cp1252
cp1253
cp1254
cp1255
cp1256
cp1257
cp1258
koi8_r cskoi8r
koi8_t
koi8_u
kz1048 kz_1048 rk1048 strk1048_2002
ptcp154 pt154 cp154 cyrillic_asian csptcp154
tis_620 tis620 tis_620_0 tis_620_2529_0 tis_620_2529_1 iso_ir_166
hp_roman8 roman8 r8 cp1051 cshproman8
mac_roman macroman macintosh
mac_cyrillic maccyrillic
mac_greek macgreek
mac_iceland maciceland
mac_latin2 maclatin2 maccentraleurope mac_centeuro
mac_turkish macturkish
shift_jis shiftjis sjis s_jis csshiftjis x_mac_japanese
cp932 ms932 mskanji ms_kanji windows_31j
euc_jp eucjp ujis u_jis
gb2312 chinese euc_cn euccn eucgb2312_cn gb2312_1980 gb2312_80 csiso58gb231280 iso_ir_58 x_mac_simp_chinese
gbk cp936 ms936
gb18030 gb18030_2000
big5 big5_tw csbig5 x_mac_trad_chinese
cp950 ms950
big5hkscs big5_hkscs hkscs
euc_kr euckr korean ksc5601 ks_c_5601 ks_c_5601_1987 ksx1001 ks_x_1001 x_mac_korean
cp949 ms949 uhc`;

let canonical: Map<string, string> | undefined;

function aliases(): Map<string, string> {
  canonical ??= new Map(
    CODECS.split("\n").flatMap((line) => line.split(" ").map((alias, _, [name]) => [alias, name] as const)),
  );
  return canonical;
}

/** Python's own name for a codec, given any spelling that Python takes; `undefined` if we cannot read it. */
export function codecName(spelling: string): string | undefined {
  const name = spelling
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, "_")
    .replace(/^_|_$/g, "")
    .replace(/^iso_8859_(\d+)(?:_\d{4})?$/, "iso8859_$1");
  return aliases().get(name) ?? aliases().get(name.replace(/^(?:windows_|(?:cs)?ibm)?(\d+)$/, "cp$1"));
}

export function codecSpellings(): Iterable<string> {
  return aliases().keys();
}
