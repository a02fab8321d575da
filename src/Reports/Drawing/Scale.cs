using System.Globalization;

namespace FmriBayes.Reports;

/// <summary>A range of values along an axis, with ticks at round numbers.</summary>
internal sealed class Scale(double low, double high, bool logarithmic)
{
    /// <summary>A range with a margin around the values that the axis can show, unless its ends are given.</summary>
    public static Scale Around(List<double> values, bool logarithmic, double? low = null, double? high = null)
    {
        double least = double.PositiveInfinity, most = double.NegativeInfinity;
        foreach (double value in values)
        {
            if (double.IsFinite(Warp(value, logarithmic)))
            {
                (least, most) = (Math.Min(least, Warp(value, logarithmic)), Math.Max(most, Warp(value, logarithmic)));
            }
        }

        (least, most) = least <= most ? (least, most) : (0, 1);
        bool flat = most - least <= 1e-12 * Math.Abs(most);
        double margin = flat ? Math.Max(0.5, 0.05 * Math.Abs(most)) : 0.04 * (most - least);
        double start = Given(low) ?? least - margin, end = Given(high) ?? most + margin;
        end = end > start ? end : start + 1;
        return logarithmic ? new(Math.Pow(10, start), Math.Pow(10, end), true) : new(start, end, false);

        double? Given(double? limit) =>
            limit is double value && double.IsFinite(Warp(value, logarithmic)) ? Warp(value, logarithmic) : null;
    }

    /// <summary>Where a value lies, from 0 at the low end to 1 at the high; not finite if it has no place.</summary>
    public double Share(double value) =>
        (Warp(value, logarithmic) - Warp(low, logarithmic)) / (Warp(high, logarithmic) - Warp(low, logarithmic));

    /// <summary>About <paramref name="count"/> round values, or fewer.</summary>
    public List<double> Ticks(int count, double smallestStep = 0)
    {
        bool decades = logarithmic && high / low >= 10;
        double start = Warp(low, decades), end = Warp(high, decades);
        double step = Math.Max(RoundStep((end - start) / count), decades ? 1 : smallestStep);
        List<double> ticks = [];
        double first = Math.Ceiling(start / step - 1e-6);
        for (int index = 0; index <= 2 * count && first + index <= end / step + 1e-6; index++)
        {
            double tick = (first + index) * step;
            ticks.Add(decades ? Math.Pow(10, tick) : tick);
        }

        if (decades && high / low < 100)
        {
            ticks = [.. new[] { 0.2, 0.5, 1, 2, 5, 10, 20, 50 }.Select(factor => factor * ticks[0])];
            ticks.RemoveAll(tick => Share(tick) is < -1e-6 or > 1 + 1e-6);
        }

        return ticks;
    }

    public string Label(double tick)
    {
        double size = logarithmic ? tick : Math.Max(Math.Abs(low), Math.Abs(high));
        string format = size is >= 1e6 or < 0.999e-3 ? "0.######e0" : "0.#########";
        return tick == 0 ? "0" : tick.ToString(format, CultureInfo.InvariantCulture).Replace('-', '−');
    }

    private static double Warp(double value, bool logarithmic) => logarithmic ? Math.Log10(value) : value;

    private static double RoundStep(double rough)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        return power * ((rough / power) switch { <= 1.2 => 1, <= 2.5 => 2, <= 6 => 5, _ => 10 });
    }
}
