using System.Diagnostics;

namespace FmriBayes.Cli;

/// <summary>Standard output for answers; standard error for progress, warnings and failures.</summary>
internal sealed class Terminal(TextWriter output, TextWriter error)
{
    private readonly Lock gate = new();
    private int progressWidth;

    public TextWriter Output => output;

    public TextWriter Error => error;

    /// <summary>Whether a person is watching, so that progress can redraw one line.</summary>
    public bool IsInteractive { get; init; }

    public void Say(string message) => Write(message, transient: false);

    public void Warn(string message) => Say($"warning: {message}");

    public void Fail(string message) => Say($"error: {message}");

    /// <summary>Shows a stage's progress: often on a screen, and every ten seconds in a log.</summary>
    public IProgress<double> Progress(string stage) => new Stage(this, stage);

    private void Write(string text, bool transient)
    {
        lock (gate)
        {
            string wipe = progressWidth > 0 ? $"\r{new string(' ', progressWidth)}\r" : "";
            error.Write(wipe + text + (transient ? "" : Environment.NewLine));
            progressWidth = transient ? text.Length : 0;
        }
    }

    private sealed class Stage(Terminal terminal, string name) : IProgress<double>
    {
        private long shown = Stopwatch.GetTimestamp();

        public void Report(double share)
        {
            long last = Interlocked.Read(ref shown);
            if (Stopwatch.GetElapsedTime(last).TotalSeconds >= (terminal.IsInteractive ? 0.2 : 10)
                && Interlocked.CompareExchange(ref shown, Stopwatch.GetTimestamp(), last) == last)
            {
                terminal.Write($"{name}: {(int)(100 * share)}%", terminal.IsInteractive);
            }
        }
    }
}
