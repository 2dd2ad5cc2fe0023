(defun lamp () (reset-domain) (define (operator on) :effect (lit ?x)))
(push (make-problem :name 'p :domain #'lamp :inits '((bulb a)) :goal '(lit a)) *tests*)
