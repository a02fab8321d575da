using MathNet.Numerics;

namespace FmriBayes.Glm;

/// <summary>Standard normal scores of t and F, worked out in log space so that no tail rounds to 0 or 1.</summary>
public static class ZScore
{
    /// <summary>The z with the same tail probability as Student's t.</summary>
    public static double FromT(double t, double degreesOfFreedom) => t == 0 ? 0 : Math.CopySign(
        FromLogUpperTail(LogBeta(degreesOfFreedom / 2, 0.5, t * t / degreesOfFreedom) - Math.Log(2)), t);

    /// <summary>The z with the same upper tail as Fisher's F.</summary>
    public static double FromF(double f, double effects, double degreesOfFreedom)
    {
        // F = 0 has no finite z; the floor lies far below any value that a test could reject.
        double odds = Math.Max(f, 1e-12) * effects / degreesOfFreedom;
        return f >= 1
            ? FromLogUpperTail(LogBeta(degreesOfFreedom / 2, effects / 2, odds))
            : -FromLogUpperTail(LogBeta(effects / 2, degreesOfFreedom / 2, 1 / odds));
    }

    /// <summary>The z that a standard normal value exceeds with probability <paramref name="p"/>.</summary>
    public static double FromUpperTail(double p) => Math.Sqrt(2) * SpecialFunctions.ErfcInv(2 * p);

    /// <summary>The probability that a standard normal value exceeds <paramref name="z"/>.</summary>
    public static double UpperTail(double z) => SpecialFunctions.Erfc(z / Math.Sqrt(2)) / 2;

    // z is all but proportional to w = √(ν log(1 + t²/ν)), so a coarse table of z / w gives single precision.
    internal static float[] FromT(ReadOnlySpan<float> t, double degreesOfFreedom)
    {
        const double Step = 0.01;
        var ratios = new Dictionary<int, double>();
        var z = new float[t.Length];
        for (int i = 0; i < z.Length; i++)
        {
            double w = Math.Sqrt(degreesOfFreedom * Math.Log(1 + (double)t[i] * t[i] / degreesOfFreedom));
            int node = (int)(w / Step);
            z[i] = (float)Math.CopySign(w * double.Lerp(Ratio(node), Ratio(node + 1), w / Step - node), t[i]);
        }

        return z;

        double Ratio(int node)
        {
            if (!ratios.TryGetValue(node, out double ratio))
            {
                double w = Math.Max(node * Step, 1e-3);
                ratios[node] = ratio =
                    FromT(Math.Sqrt(degreesOfFreedom * (Math.Exp(w * w / degreesOfFreedom) - 1)), degreesOfFreedom) / w;
            }

            return ratio;
        }
    }

    private static double FromLogUpperTail(double logP)
    {
        if (logP > -600)
        {
            return FromUpperTail(Math.Exp(logP));
        }

        // Beyond z = 34, Mills' series for the tail is exact to double precision within a few terms.
        double z = Math.Sqrt(-2 * logP);
        for (int step = 0; step < 6; step++)
        {
            double u = 1 / (z * z);
            z = Math.Sqrt(-2 * (logP + Math.Log(z * Math.Sqrt(Math.Tau) / (1 - u + 3 * u * u - 15 * u * u * u))));
        }

        return z;
    }

    // The log of the regularised incomplete beta function I_x(a, b) at x = 1 / (1 + odds).
    private static double LogBeta(double a, double b, double odds)
    {
        double x = 1 / (1 + odds);
        double front = b * Math.Log(odds) - (a + b) * Math.Log(1 + odds) - Math.Log(a) - SpecialFunctions.BetaLn(a, b);
        if (front > -500 || x > a / (a + b))
        {
            return Math.Log(SpecialFunctions.BetaRegularized(a, b, x));
        }

        // Where that would underflow, the hypergeometric series F(a + b, 1; a + 1; x) converges.
        double sum = 1, term = 1;
        for (int n = 0; term > 1e-16 * sum; n++)
        {
            sum += term *= x * (a + b + n) / (a + 1 + n);
        }

        return front + Math.Log(sum);
    }
}
