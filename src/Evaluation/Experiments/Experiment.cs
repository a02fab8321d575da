namespace FmriBayes.Evaluation;

/// <summary>
/// A simulation study, as independent tasks that each give some numbers and a summary of them all. Tasks may run on
/// any threads or machines and still give the same result.
/// </summary>
public abstract class Experiment
{
    /// <summary>Its name on the command line.</summary>
    public abstract string Name { get; }

    /// <summary>The number of tasks.</summary>
    public abstract int TaskCount { get; }

    /// <summary>
    /// Runs one task on one thread. Its numbers depend on the experiment's settings and on its index alone.
    /// </summary>
    public abstract double[] RunTask(int task, CancellationToken cancellation = default);

    /// <summary>Turns the numbers of every task, in order, into tables and charts.</summary>
    public abstract ExperimentResult Summarize(IReadOnlyList<double[]> results);

    /// <summary>Runs every task here and summarises them.</summary>
    public ExperimentResult Run(
        int threads = 0, IProgress<double>? progress = null, CancellationToken cancellation = default) =>
        Summarize(RunTasks([.. Enumerable.Range(0, TaskCount)], threads, progress, cancellation));

    /// <summary>Runs some tasks, such as one shard's, and gives their numbers in the same order.</summary>
    public IReadOnlyList<double[]> RunTasks(
        IReadOnlyList<int> tasks,
        int threads = 0,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default)
    {
        var results = new double[tasks.Count][];
        int done = 0;
        Work.For(tasks.Count, threads, index =>
        {
            results[index] = RunTask(tasks[index], cancellation);
            progress?.Report((double)Interlocked.Increment(ref done) / tasks.Count);
        }, cancellation);
        return results;
    }
}
