namespace FmriBayes.InferNet;

/// <summary>Which of Infer.NET's algorithms to run.</summary>
public enum InferNetAlgorithm
{
    /// <summary>Expectation propagation, whose fixed points on a discrete graph are belief propagation's.</summary>
    ExpectationPropagation,

    /// <summary>Variational message passing, whose fixed points are mean field's.</summary>
    VariationalMessagePassing,
}
