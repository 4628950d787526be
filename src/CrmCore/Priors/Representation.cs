namespace CrmCore;

/// <summary>The series that generates a prior's atoms. It changes the speed, not the posterior.</summary>
public enum Representation
{
    /// <summary>For the gamma process, and the beta process with a concentration of at least 1.</summary>
    Bondesson = 0,

    /// <summary>Rates in decreasing order; for every prior.</summary>
    InverseLevy = 1,

    /// <summary>A simpler process, thinned; for every prior.</summary>
    Rejection = 2,
}
