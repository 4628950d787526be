namespace CrmCore.Summaries;

/// <summary>Two profiles, by their indices, and their cosine.</summary>
internal readonly record struct Match(int First, int Second, double Cosine);

/// <summary>Finds the profiles of two lists that point the same way.</summary>
internal static class Matching
{
    /// <summary>The closest pairs first, with no profile in two of them.</summary>
    public static IEnumerable<Match> OneToOne(Profile[] first, Profile[] second, double leastCosine, bool upToSign)
    {
        (bool[] firstTaken, bool[] secondTaken) = (new bool[first.Length], new bool[second.Length]);
        foreach (Match match in Close(first, second, leastCosine, upToSign))
        {
            if (firstTaken[match.First] || secondTaken[match.Second])
                continue;
            firstTaken[match.First] = secondTaken[match.Second] = true;
            yield return match;
        }
    }

    /// <summary>
    /// All close pairs, closest first. An index by place keeps the cost to the places that they share.
    /// </summary>
    public static IEnumerable<Match> Close(Profile[] first, Profile[] second, double leastCosine, bool upToSign)
    {
        int places = second.Select(profile => profile.Leading.Places.LastOrDefault() + 1).DefaultIfEmpty().Max();
        var holders = new List<(int Index, double Value)>?[places];
        for (int index = 0; index < second.Length; index++)
        {
            Profile profile = second[index].Leading;
            for (int entry = 0; entry < profile.Places.Length; entry++)
                (holders[profile.Places[entry]] ??= []).Add((index, profile.Values[entry] / profile.Norm));
        }

        List<Match> close = [];
        var cosines = new double[second.Length];
        for (int index = 0; index < first.Length; index++)
        {
            Profile profile = first[index].Leading;
            Array.Clear(cosines);
            for (int entry = 0; entry < profile.Places.Length && profile.Places[entry] < places; entry++)
            {
                if (holders[profile.Places[entry]] is not { } others)
                    continue;
                double value = profile.Values[entry] / profile.Norm;
                foreach ((int other, double otherValue) in others)
                    cosines[other] += value * otherValue;
            }
            for (int other = 0; other < cosines.Length; other++)
            {
                if ((upToSign ? Math.Abs(cosines[other]) : cosines[other]) >= leastCosine)
                    close.Add(new Match(index, other, cosines[other]));
            }
        }
        return close.OrderByDescending(match => Math.Abs(match.Cosine));
    }
}
