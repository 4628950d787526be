namespace CrmCore;

/// <summary>The family of a feature model's prior. A positive discount gives its power-law form.</summary>
public enum PriorKind
{
    /// <summary>The beta process; with a discount, the stable beta process.</summary>
    Beta = 0,

    /// <summary>The gamma process; with a discount, the generalized gamma process.</summary>
    Gamma = 1,
}

/// <summary>How often a row has a feature, given the feature's rate.</summary>
public enum CountKind
{
    /// <summary>Once or not at all.</summary>
    Bernoulli = 0,

    /// <summary>A Poisson number of times.</summary>
    Poisson = 1,

    /// <summary>A negative binomial number of times.</summary>
    NegativeBinomial = 2,
}

/// <summary>How a cell depends on the sum of its row's features.</summary>
public enum TableLikelihood
{
    /// <summary>The sum plus normal noise.</summary>
    Gaussian = 0,

    /// <summary>0 or 1, with the sum as the log odds.</summary>
    Logistic = 1,

    /// <summary>A count, with the sum as the logarithm of its mean.</summary>
    Poisson = 2,
}
