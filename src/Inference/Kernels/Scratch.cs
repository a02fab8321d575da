using System.Buffers;

namespace FmriBayes.Inference;

/// <summary>
/// Pooled arrays for the length of one solve, since fresh memory costs a simulation more than its sweeps do. An array
/// may be longer than was asked for.
/// </summary>
internal sealed class Scratch : IDisposable
{
    private Action? giveBack;

    public T[] Dirty<T>(int length)
    {
        T[] array = ArrayPool<T>.Shared.Rent(length);
        giveBack += () => ArrayPool<T>.Shared.Return(array);
        return array;
    }

    public T[] Zeros<T>(int length)
    {
        T[] array = Dirty<T>(length);
        Array.Clear(array, 0, length);
        return array;
    }

    public void Dispose() => Interlocked.Exchange(ref giveBack, null)?.Invoke();
}
