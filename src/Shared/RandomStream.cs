using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace FmriBayes;

/// <summary>
/// A seeded xoshiro generator (Blackman and Vigna 2021). Each (seed, stream) pair is an independent sequence, so a
/// piece of parallel work takes its index as the stream. Unlike System.Random's, the sequence is ours to keep.
/// </summary>
internal sealed class RandomStream
{
    private ulong s0, s1, s2, s3;

    public RandomStream(long seed, long stream = 0)
    {
        ulong state = Mix(Mix((ulong)seed) + (ulong)stream);
        (s0, s1, s2, s3) = (Next(), Next(), Next(), Next());

        ulong Next() => Mix(state += 0x9E3779B97F4A7C15);
    }

    public ulong NextBits()
    {
        ulong result = BitOperations.RotateLeft(s0 + s3, 23) + s0;
        ulong shifted = s1 << 17;
        s2 ^= s0;
        s3 ^= s1;
        s1 ^= s2;
        s0 ^= s3;
        s2 ^= shifted;
        s3 = BitOperations.RotateLeft(s3, 45);
        return result;
    }

    /// <summary>Uniform on [0, 1).</summary>
    public double NextDouble() => (NextBits() >> 11) * (1.0 / (1UL << 53));

    /// <summary>Uniform on 0 to <paramref name="count"/> − 1.</summary>
    public int NextInt(int count) => (int)Math.BigMul(NextBits(), (ulong)count, out _);

    public double NextGaussian() => Math.Sqrt(-2 * Math.Log(1 - NextDouble())) * double.CosPi(2 * NextDouble());

    public void Shuffle<T>(Span<T> items)
    {
        for (int last = items.Length - 1; last > 0; last--)
        {
            int other = NextInt(last + 1);
            (items[last], items[other]) = (items[other], items[last]);
        }
    }

    /// <summary>Fills with standard normal values: Box-Muller on eight lanes, whatever the hardware's width.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FillGaussian(Span<float> values)
    {
        Vector256<uint> a = Lanes(), b = Lanes(), c = Lanes(), d = Lanes();
        Span<float> tail = stackalloc float[16];
        for (int start = 0; start < values.Length; start += 16)
        {
            Vector256<uint> radiusBits = Step(ref a, ref b, ref c, ref d), angleBits = Step(ref a, ref b, ref c, ref d);
            var steps = Vector256.ConvertToSingle((radiusBits >>> 1).AsInt32());
            var uniform = (steps + Vector256.Create(0.5f)) * (1 / 2147483648f);
            var radius = Vector256.Sqrt(Vector256.Abs(Vector256.Log(uniform) * 2f));

            // Half the angle lies within ±π/2, where short Taylor series reach single precision.
            var half = Vector256.ConvertToSingle(angleBits.AsInt32()) * (MathF.PI / 4294967296f);
            var square = half * half;
            var sine = half * Series(square, -1f / 6, 1f / 120, -1f / 5040, 1f / 362880, -1f / 39916800);
            var cosine = Series(square, -1f / 2, 1f / 24, -1f / 720, 1f / 40320, -1f / 3628800);

            bool whole = start + 16 <= values.Length;
            Span<float> target = whole ? values.Slice(start, 16) : tail;
            (radius * (cosine * cosine - sine * sine)).CopyTo(target);
            (radius * sine * cosine * 2f).CopyTo(target[8..]);
            if (!whole)
            {
                tail[..(values.Length - start)].CopyTo(values[start..]);
            }
        }
    }

    private Vector256<uint> Lanes() => Vector256.Create(NextBits(), NextBits(), NextBits(), NextBits()).AsUInt32();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<uint> Step(
        ref Vector256<uint> a, ref Vector256<uint> b, ref Vector256<uint> c, ref Vector256<uint> d)
    {
        Vector256<uint> result = a + d, shifted = b << 9;
        c ^= a;
        d ^= b;
        b ^= c;
        a ^= d;
        c ^= shifted;
        d = (d << 11) | (d >>> 21);
        return result;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Series(Vector256<float> x, float c1, float c2, float c3, float c4, float c5)
    {
        var sum = (x * c5 + Vector256.Create(c4)) * x + Vector256.Create(c3);
        return ((sum * x + Vector256.Create(c2)) * x + Vector256.Create(c1)) * x + Vector256<float>.One;
    }

    // The SplitMix64 finaliser.
    private static ulong Mix(ulong value)
    {
        value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
        value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
        return value ^ (value >> 31);
    }
}
