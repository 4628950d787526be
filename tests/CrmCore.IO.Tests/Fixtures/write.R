# Writes the fixtures that come from R. Run it in this folder, after write.py.
counts <- as.matrix(read.csv("counts/pandas.csv", row.names = 1))
write.csv(counts, "counts/r.csv")
write.table(counts, "counts/r.txt")
write.csv(as.data.frame(as.table(counts)), "counts/r-long.csv")
Matrix::writeMM(Matrix::Matrix(counts, sparse = TRUE), "matrices/r.mtx")
write.csv(colnames(counts), "r.vocab.csv")

table <- read.csv("twin.csv", row.names = 1)
table$watered <- ifelse(table$watered == 1, "yes", "no")
write.csv2(table, "tables/r-semicolons.csv")
write.table(table, "tables/r.txt")

texts <- data.frame(doc_id = rownames(counts), text = readLines("twin.txt"))
write.csv(texts, "texts/r.csv")
write.table(texts, "texts/r.tsv", sep = "\t")
