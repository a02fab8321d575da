using System.Numerics;

namespace FmriBayes.Models;

/// <summary>The one rule for a log potential: any number or −∞, never NaN or +∞.</summary>
internal static class LogPotentials
{
    public static int FirstInvalid(ReadOnlySpan<double> values)
    {
        int index = 0;
        var infinity = new Vector<double>(double.PositiveInfinity);
        while (index + Vector<double>.Count <= values.Length && Vector.LessThanAll(new(values[index..]), infinity))
        {
            index += Vector<double>.Count;
        }

        while (index < values.Length && values[index] < double.PositiveInfinity)
        {
            index++;
        }

        return index < values.Length ? index : -1;
    }

    public static ModelException Invalid(string place) =>
        new($"{place} is NaN or +infinity. A log potential is a number, or -infinity for an impossible state.");
}
