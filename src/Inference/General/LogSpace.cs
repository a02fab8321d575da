namespace FmriBayes.Inference;

/// <summary>Sums of numbers that are held as logarithms, where −∞ is 0.</summary>
internal static class LogSpace
{
    public static double Add(double a, double b) =>
        double.IsNegativeInfinity(a) ? b : Math.Max(a, b) + Math.Log(1 + Math.Exp(-Math.Abs(a - b)));

    public static double Max(ReadOnlySpan<double> logs)
    {
        double peak = double.NegativeInfinity;
        foreach (double log in logs)
        {
            peak = log > peak ? log : peak;
        }

        return peak;
    }

    public static double Sum(ReadOnlySpan<double> logs)
    {
        double peak = Max(logs), sum = 0;
        foreach (double log in logs)
        {
            sum += Math.Exp(log - peak);
        }

        return double.IsNegativeInfinity(peak) ? peak : peak + Math.Log(sum);
    }

    /// <summary>Turns logarithms, one of them finite, into probabilities.</summary>
    public static void Normalize(ReadOnlySpan<double> logs, Span<double> probabilities)
    {
        double peak = Max(logs), sum = 0;
        for (int index = 0; index < logs.Length; index++)
        {
            sum += probabilities[index] = Math.Exp(logs[index] - peak);
        }

        foreach (ref double probability in probabilities)
        {
            probability /= sum;
        }
    }
}
