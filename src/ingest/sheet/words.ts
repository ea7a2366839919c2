// The words by which a sheet marks what is not data. None of them alone drops a row that holds the table's numbers.

const NOTE_WORDS =
  'sources?|(foot)?notes?|remarks?|legend|copyright|data source|last update|updated|quellen?|anmerkung|hinweis|' +
  'fuentes?|notas?|fonte|bron|källa|kilde|źródło|zdroj|sumber|catatan|keterangan|источник|примечани';
const NOTE = new RegExp(
  `^(?:(?:${NOTE_WORDS})\\w{0,2}(?:\\s*[:(]|\\s*\\d*\\.?$)|[*©†‡※]|[-_=~\`]{3}|[([]\\d+ rows|[^:]{2,40}:(?:\\s|$))|[：。]`,
  'i',
);

const TOTAL_WORDS = 'totals?|totale|totaal|totalt|sum|summe|summa|suma|somme|gesamt|insgesamt|razem|ogółem|celkem';
const MORE_TOTAL_WORDS = 'jumlah|toplam|yhteensä|i alt|összesen|итого|всего|合計|合计|总计|総計|총계|합계|σ|∑';
const TOTAL = new RegExp(`^(?:(?:grand|sub)[ -]?)?(?:${TOTAL_WORDS}|${MORE_TOTAL_WORDS})\\s*:?$`, 'i');
const WHOLE = new RegExp(
  `(?:^|\\s)(?:${TOTAL_WORDS}|${MORE_TOTAL_WORDS}|all|overall|world|ensemble)(?:[\\s:,(]|$)`,
  'i',
);
const MEAN = /^(?:mean|average|avg|mittelwert|durchschnitt|moyenne|media|média|promedio|rata-rata|среднее|平均)\.?:?$/i;
const STATISTIC =
  /^(?:median|min(?:imum)?|max(?:imum)?|high|low|count|n|range|variance|sd|st\w*\.? ?(?:dev\w*)?)\.?:?$/i;

const UNITS = '[kmcµun]?[mglsjwv]|t|ha|h|min|ft|in|lbs?|oz|mi|k?pa|k?hz|k?cal|k?wh|ppm|usd|eur|gbp|years?|days?|units?';
const UNIT = new RegExp(`^(?:[([].*[)\\]]|(?:${UNITS})[²³23]?(?:/\\S+)?|.{0,3}[%‰°$€£].{0,3}|percent|number)$`, 'i');

/** `Source: …`, `Notes`, `* provisional`. */
export function isNoteText(text: string): boolean {
  return NOTE.test(text);
}

/** `Total` or `All`, and nothing else. */
export function isTotalWord(text: string): boolean {
  return TOTAL.test(text) || /^(all|overall)$/i.test(text);
}

/** What a row's label says that it holds, if not data. */
export function summaryKind(text: string): 'sum' | 'mean' | 'other' | undefined {
  if (text.length > 60) return undefined;
  if (WHOLE.test(text) || TOTAL.test(text)) return 'sum';
  return MEAN.test(text) ? 'mean' : STATISTIC.test(text) ? 'other' : undefined;
}

/** `kg`, `(%)`, `[m/s]`. */
export function isUnit(text: string): boolean {
  return UNIT.test(text);
}
