namespace FmriBayes.Reports;

internal readonly record struct Color(byte Red, byte Green, byte Blue)
{
    public static readonly Color Black = Of(0x000000), White = Of(0xffffff), Ink = Of(0x1c2128);
    public static readonly Color Muted = Of(0x6a737d), Faint = Of(0xe3e6ea);

    // Okabe and Ito's set, which people with any common colour blindness tell apart, then two of Paul Tol's.
    private static readonly int[] Distinct =
        [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x555555, 0xf0e442, 0x332288, 0x882255];

    public static Color Of(int rgb) => new((byte)(rgb >> 16), (byte)(rgb >> 8), (byte)rgb);

    /// <summary>The colour of a curve or a class. A class has the same one in a map and in a chart.</summary>
    public static Color Category(int index) => Of(Distinct[index % Distinct.Length]);

    public Color Toward(Color other, double share) => new(
        (byte)(Red + share * (other.Red - Red) + 0.5),
        (byte)(Green + share * (other.Green - Green) + 0.5),
        (byte)(Blue + share * (other.Blue - Blue) + 0.5));

    public override string ToString() => "#" + Convert.ToHexStringLower([Red, Green, Blue]);
}
