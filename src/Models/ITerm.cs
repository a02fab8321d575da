namespace FmriBayes.Models;

/// <summary>A piece of a lattice model. Implement <see cref="IPrior"/> or <see cref="ILikelihood"/>.</summary>
public interface ITerm
{
    /// <summary>Adds this term's log potentials. Called when the graph is built, never during a sweep.</summary>
    void AddTo(GraphBuilder graph);
}

/// <summary>What a model believes about the hidden states before it sees data.</summary>
public interface IPrior : ITerm;

/// <summary>How probable the data are, given each site's hidden state.</summary>
public interface ILikelihood : ITerm;
