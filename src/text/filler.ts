// Words that say nothing of a topic. They are clustered like any others, but never describe a cluster.

const ENGLISH = `about above across actually after again against ago all almost along already also although always am
among an and another any anybody anyone anything anyway anywhere are aren around as at away back be became because become
becomes been before behind being below besides between beyond both but by came can cannot come comes could couldn did didn
do does doesn doing don done down dr during each eg either else enough etc even ever every everyone everything few for
from further get gets getting go goes going gone got had hadn has hasn have haven having he hello hence her here hers
herself hi him himself his how however ie if im in indeed instead into is isn it its itself ive just last least less let
like ll lot made make makes many may maybe me might mine more most mostly mr mrs ms much must my myself neither never
nevertheless next no nobody none nor not nothing now of off often oh ok on once one ones only onto or other others
otherwise our ours ourselves out over own per perhaps please put quite rather re really regards said same say saying says
see seem seemed seems several shall she should shouldn since so some somebody someone something sometimes somewhere still
such take than thank thanks that the their theirs them themselves then there therefore these they thing things this those
though three through throughout thus to together told too toward towards two under unless until up upon us ve very via
was wasn we well went were weren what whatever when whenever where whereas whether which while who whoever whole whom
whose why will with within without won would wouldn yes yet you your yours yourself yourselves cant didnt doesnt dont`;

const MARKUP = 'amp com gt href http https lt nbsp quot www';

/** Each language's commonest words. One counts only in a text that has most of them, since `die` and `war` are English too. */
const OTHERS = [
  `aber als am an auch auf aus bei bin bis da das dass dem den der des die diese dieser doch du durch ein eine einem einen
  einer er es für habe haben hat hatte ich ihr ihre im in ist kann man mein meine mich mir mit nach nicht noch nur oder
  schon sehr sein seine sich sie sind so um und uns vom von vor war was wenn werden wie wir wird wurde zu zum zur über`,
  `au aussi aux avec avoir bien ce ces cette comme dans de des donc du elle elles en est et fait il ils je la le les leur
  lui ma mais me mes mon ne nous on ont ou où par pas plus pour qu que qui sa sans se ses si son sont suis sur tout très tu
  un une votre vous été était être ai`,
  `al como con cuando de del desde donde el ella en entre era es esa ese eso esta este esto está fue ha han hay la las le
  lo los me mi muy más no nos para pero por porque que qué se ser si sin sobre son su sus también te tiene todo un una ya yo`,
  `ao aos as com como da das de do dos ela ele eles em era essa esse esta este está eu foi isso já mais mas me meu minha
  muito na nas no nos não os ou para pela pelo por quando que se sem ser seu sua são também tem um uma você`,
  `al alla anche che chi ci come con da dal dei del della delle di era gli ha hanno ho il in io la le lo ma mi mio molto
  nel nella non per più quando questa questo se si sono su sua suo sul tra tutto un una uno`,
  `aan al als bij dan dat de deze die dit door een en er geen had heb hebben heeft het hij ik in is je kan maar me met mijn
  naar niet nog of om ook op over te tot uit van voor was wat we wel werd wordt ze zich zij zijn zo`,
  `бы был была были было вот все вы да для до его ее если есть еще же за из или им их как когда ли меня мне мы на не нет
  но он она они от очень по при так также то только ты уже что чтобы это этот`,
];

/** These scripts share no word with the others. */
const UNSPACED = `的 了 是 在 和 有 我 你 他 她 它 们 我们 你们 他们 这 那 这个 那个 一个 一 不 也 就 都 而 及 与 着 或 很 到 对 为 被 把 从 吗 呢
吧 啊 会 要 能 可以 没有 因为 所以 但是 中 上 个 之 以 于 等 还 又 です ます した して する いる ある なる ない この その あの これ それ こと もの
から まで より ため よう など でも ので のは には では とは まし でし ません いま ました でした てい った って ている という 私
ที่ และ ของ ใน เป็น มี ได้ ไม่ ให้ ว่า การ จะ กับ นี้ ก็ แต่ มา ไป ความ จาก`;

const wordsIn = (list: string): string[] => list.split(/\s+/);

/** The test for filler in a text with these terms. A term with no letter is filler too. */
export function fillerAmong(terms: Iterable<string>): (term: string) => boolean {
  const present = new Set(terms);
  const languages = OTHERS.map(wordsIn).filter((words) => {
    const found = words.filter((word) => present.has(word)).length;
    // Any large vocabulary has some of these by chance, and a small one cannot have many.
    return found >= Math.min(0.6 * words.length, Math.max(8, present.size / 100));
  });
  const filler = new Set([...wordsIn(`${ENGLISH} ${MARKUP} ${UNSPACED}`), ...languages.flat()]);
  return (term) => filler.has(term) || !/\p{L}/u.test(term);
}
