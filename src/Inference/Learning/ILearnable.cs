using FmriBayes.Models;

namespace FmriBayes.Inference;

/// <summary>
/// An immutable term with parameters that <see cref="ExpectationMaximization"/> fits. Implement
/// <see cref="ILearnableLikelihood"/> or <see cref="ILearnablePrior"/>.
/// </summary>
public interface ILearnable : ITerm
{
    /// <summary>The parameters by name. They fill the trace, and the fit ends when they stop moving.</summary>
    IReadOnlyDictionary<string, double> Parameters { get; }

    /// <summary>The log prior density of the parameters, if the M step is penalised by one.</summary>
    double LogParameterPrior => 0;
}

/// <summary>A likelihood that brings its own M step.</summary>
public interface ILearnableLikelihood : ILearnable, ILikelihood
{
    /// <summary>The M step: a successor whose expected log likelihood plus parameter prior is no lower.</summary>
    ILearnableLikelihood Update(Expectation expectation);

    /// <summary>Another place from which to start a fit. By default, the same one.</summary>
    ILearnableLikelihood Restart(Random random) => this;
}

/// <summary>A prior that brings its own M step.</summary>
public interface ILearnablePrior : ILearnable, IPrior
{
    /// <summary>The M step: a successor that explains the posterior better.</summary>
    ILearnablePrior Update(Expectation expectation);

    /// <summary>Another place from which to start a fit. By default, the same one.</summary>
    ILearnablePrior Restart(Random random) => this;
}
