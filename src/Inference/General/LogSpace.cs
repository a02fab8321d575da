using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FmriBayes.Inference;

/// <summary>Sums of numbers that are held as logarithms, where −∞ is 0.</summary>
internal static class LogSpace
{
    public static double Add(double a, double b) =>
        double.IsNegativeInfinity(a) ? b : Math.Max(a, b) + Math.Log(1 + Math.Exp(-Math.Abs(a - b)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Max(ReadOnlySpan<double> logs)
    {
        double peak = double.NegativeInfinity;
        foreach (double log in logs)
        {
            peak = double.MaxNative(peak, log);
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

    /// <summary>Turns log odds into probabilities.</summary>
    public static void Logistic(Span<double> odds) => Apply<LogisticFunction>(odds);

    /// <summary>Turns logarithms of at most 0 into their numbers.</summary>
    public static void Exp(Span<double> logs) => Apply<ExpFunction>(logs);

    /// <summary>The log sum of each column of a table with rows as long as the sums. It spoils the table.</summary>
    public static void SumRows(Span<double> table, Span<double> sums)
    {
        if (table.Length == sums.Length)
        {
            table.CopyTo(sums);
            return;
        }

        // A finite floor under the peak leaves a column of −∞ with a sum of 0, not NaN.
        Span<double> peaks = stackalloc double[sums.Length];
        peaks.Fill(double.MinValue);
        for (int start = 0; start < table.Length; start += sums.Length)
        {
            TensorPrimitives.Max(peaks, table.Slice(start, sums.Length), peaks);
        }

        sums.Clear();
        for (int start = 0; start < table.Length; start += sums.Length)
        {
            Span<double> row = table.Slice(start, sums.Length);
            TensorPrimitives.Subtract(row, peaks, row);
            Exp(row);
            TensorPrimitives.Add(sums, row, sums);
        }

        TensorPrimitives.Log(sums, sums);
        TensorPrimitives.Add(sums, peaks, sums);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Apply<TFunction>(Span<double> values)
        where TFunction : struct, IFunction
    {
        foreach (ref Vector<double> vector in MemoryMarshal.Cast<double, Vector<double>>(values))
        {
            vector = TFunction.Of(vector);
        }

        foreach (ref double value in values[^(values.Length % Vector<double>.Count)..])
        {
            value = TFunction.Of(new Vector<double>(value))[0];
        }
    }

    private interface IFunction
    {
        static abstract Vector<double> Of(Vector<double> x);
    }

    // Under −700 the result is taken as 0, where the vector exponential would fall back to a slow path.
    private readonly struct ExpFunction : IFunction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Of(Vector<double> x) =>
            Vector.AsVectorDouble(Vector.GreaterThan(x, new(-700.0))) & Vector.Exp(Vector.MaxNative(x, new(-700.0)));
    }

    private readonly struct LogisticFunction : IFunction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Of(Vector<double> x)
        {
            Vector<double> lesser = ExpFunction.Of(-Vector.Abs(x)), one = Vector<double>.One;
            return Vector.ConditionalSelect(Vector.GreaterThan(x, default), one, lesser) / (one + lesser);
        }
    }
}
