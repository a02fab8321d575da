namespace FmriBayes.Reports;

/// <summary>Letters drawn with a pen, so that a PNG has its text on a machine with no font.</summary>
internal static class PenFont
{
    private const double UnitsPerEm = 10, Baseline = 2, Gap = 1.7;
    private const string Unknown = "0209494202";

    // Each entry is a letter and then its strokes, split by commas. A stroke is points, each an x digit and a y digit,
    // with the baseline at y = 2, small letters up to 7 and capitals up to 9.
    private const string Table =
        "A022952,1444 B02093948473606,3645433202 C4839190803123243 D02092947442202 E42020949,0636 F020949,0636 "
        + "G48391908031232434525 H0209,4249,0646 I0209 J393322120304 K0209,4904,1542 L090242 M0209346962 N02094249 "
        + "O120308194958534212 P02093948463505 Q120308194958534212,3451 R02093948473606,2642 "
        + "S483919080716364543321203 T0949,2922 U090312324349 V092249 W0912375269 X0249,0942 Y092549,2522 Z09490242 "
        + "a0617374642,45150403123243 b0902,0617374643321203 c4637170603123243 d4942,4637170603123243 "
        + "e054546371706031242 f29191812,0727 g4741301001,4637170603123243 h0902,0617374642 i0702,0909 j17110000,1919 "
        + "k0902,3704,1542 l090312 m0702,0617273632,3647576662 n0702,0617374642 o120306173746433212 "
        + "p0700,0617374643321203 q4740,4637170603123243 r0702,061727 s4637170615344332120303 t191322,0727 "
        + "u0703123243,4742 v072247 w0712365267 x0247,0742 y0722,47221000 z07470242 "
        + "0120308193948433212 1172922,0242 208193948460242 30819394847362636454332120303 432390444 "
        + "5490906364543321203 648391908031232434536160505 7094912 816070819394847361605031232434536 "
        + "903123243483919080615354646 .0203 ,0301 :0202,0606 ;0301,0606 !0904,0202 ?08193948472524,2222 '0907 "
        + "\"0907,2927 `0918 (19070310 )09171300 [19090010 ]09191000 {291916051411102020 }091916251411100000 "
        + "/0129 \\0921 |0900 -0525 −0545 _0040 +0545,2327 =0444,0646 <470543 >074503 *0648,0846,2529 ^072947 "
        + "~05163445 %0269,0719281707,4354635243 #1219,3239,0444,0747 &52171829383704031232 $4818071535443303,2921 "
        + "@43131646435358490902,0141 ≈04153344,06173546 ±0646,2428,0242 ×0347,0743 ·0505 …0202,2222,4242 "
        + "²0929280626 ³09292606,1828 ∞35160514355665543535 α4733221203061727364242 β0008192938271636454332120303";

    private static readonly Dictionary<char, string> Glyphs =
        Table.Split(' ').ToDictionary(entry => entry[0], entry => entry[1..]);

    /// <summary>A caption's letters about its own anchor, on the level.</summary>
    public static Stroke Draw(Caption caption)
    {
        double unit = caption.Size / UnitsPerEm, pen = 0;
        List<double> points = [];
        foreach (char letter in caption.Text)
        {
            int width = letter == ' ' ? 1 : 0;
            foreach (string stroke in letter == ' ' ? [] : Glyphs.GetValueOrDefault(letter, Unknown).Split(','))
            {
                for (int digit = 0; digit < stroke.Length; digit += 2)
                {
                    int x = stroke[digit] - '0', y = stroke[digit + 1] - '0';
                    points.AddRange([(pen + x + Gap / 2) * unit, caption.Drop - (y - Baseline) * unit]);
                    width = Math.Max(width, x);
                }

                points.AddRange([double.NaN, double.NaN]);
            }

            pen += width + Gap;
        }

        double shift = pen * unit * (int)caption.Anchor / 2;
        return new Stroke(caption.Color, [.. points.Select((value, index) => index % 2 == 0 ? value - shift : value)])
        {
            Width = unit * (caption.Bold ? 1.15 : 0.8),
        };
    }
}
